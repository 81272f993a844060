import { EventEmitter } from 'node:events';
import type * as RDF from '@rdfjs/types';
import { Parser as N3Parser } from 'n3';
import type { BatchBuilder } from '../../batch-builder.ts';
import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { isUnicode, literalText, toNTriples } from '../../term-text.ts';
import { MAX_NESTING, MAX_RECORD_BYTES, RECORD_LIMIT } from '../limits.ts';
import { blankNodePrefix } from '../names.ts';
import type { Parser, Reading } from '../reading.ts';
import { iriTerm } from './document-terms.ts';

const MAX_REASON_LENGTH = 200;
/** A longer line is passed on in parts. */
const MAX_HELD_LENGTH = 1024 * 1024;

/** What n3 knows and does not publish. */
interface ParserState {
  readonly _contextStack: readonly unknown[];
  readonly _lexer: { readonly _line: number };
}

/** Turtle, TriG and N3, by way of the n3 package. A fault ends the read, for these have no lines to skip. */
export class TurtleParser implements Parser {
  readonly #reading: Reading;
  /** n3 reads what is emitted here at once, so its callbacks run inside `push` and `end`. */
  readonly #input = new EventEmitter();
  readonly #state: ParserState;
  readonly #isN3: boolean;
  readonly #blankPrefix = blankNodePrefix();
  /** The start of a line. n3 is given whole lines because it may take half a token for a whole one. */
  #held = '';
  #bytesWithoutProgress = 0;
  /** What is remembered below holds for this batch, so that an IRI is checked once in each. */
  #idsOwner: BatchBuilder | undefined;
  #idsByIri = new Map<string, number>();
  readonly #datatypes = new Set<string>();
  #subject: RDF.Term | undefined;
  #subjectId = 0;

  constructor(reading: Reading, syntax: 'turtle' | 'trig' | 'n3' | 'turtle-like', baseIRI: string | undefined) {
    this.#reading = reading;
    const onProgress = (): void => {
      this.#bytesWithoutProgress = 0;
    };
    const onQuad = (error: Error | null, quad: RDF.Quad | null): void => {
      if (error) throw this.#syntaxError(error);
      if (quad) this.#add(quad);
      onProgress();
    };
    const format = syntax === 'turtle-like' ? undefined : syntax;
    // In N3, n3 gives labels inside brackets this prefix. Those outside need it too, to name the same nodes.
    const parser = new N3Parser({ baseIRI, format, blankNodePrefix: '.' });
    this.#state = parser as unknown as ParserState;
    this.#isN3 = syntax === 'n3';
    // The published types know neither this form of input nor these callbacks.
    parser.parse(this.#input as never, { onQuad, onPrefix: onProgress, onComment: onProgress } as never);
  }

  push(chunk: Buffer): void {
    if (this.#bytesWithoutProgress > MAX_RECORD_BYTES) {
      const reason = `no triple ends within ${RECORD_LIMIT}; is a quote left open?`;
      throw this.#reading.error('LIMIT_EXCEEDED', reason, this.#state._lexer._line);
    }
    this.#bytesWithoutProgress += chunk.length;
    const text = chunk.toString();
    const cut = text.lastIndexOf('\n') + 1 || (this.#held.length > MAX_HELD_LENGTH ? text.lastIndexOf(' ') + 1 : 0);
    if (cut > 0) this.#emit('data', this.#held + text.slice(0, cut));
    this.#held = cut > 0 ? text.slice(cut) : this.#held + text;
  }

  end(): void {
    this.#emit('data', this.#held);
    this.#emit('end');
  }

  #emit(event: 'data' | 'end', text?: string): void {
    try {
      this.#input.emit(event, text);
      this.#checkNesting();
    } catch (cause) {
      const line = this.#state._lexer._line;
      if (cause instanceof MoraineError) throw this.#reading.error(cause.code, cause.reason, cause.place.line ?? line);
      // n3 itself throws on some malformed input, and when a token is too long for its regular expressions.
      const reason = `the text cannot be parsed (${(cause as Error).message})`;
      throw new MoraineError('MALFORMED_INPUT', reason, { file: this.#reading.file, line }, { cause });
    }
  }

  #checkNesting(): void {
    if (this.#state._contextStack.length > MAX_NESTING) {
      throw new MoraineError('LIMIT_EXCEEDED', `brackets are nested over ${MAX_NESTING} deep`);
    }
  }

  #add({ subject, predicate, object, graph }: RDF.BaseQuad): void {
    this.#checkNesting();
    // What a formula holds is quoted, so it must not become data.
    if (this.#isN3 && graph.termType !== 'DefaultGraph') {
      throw new MoraineError('NOT_SUPPORTED', 'N3 formulas and rules are not supported');
    }
    if (subject.termType === 'Literal' || predicate.termType !== 'NamedNode') {
      throw new MoraineError('NOT_SUPPORTED', `the statement about ${excerpt(subject.value)} is N3, but not RDF`);
    }
    const { builder } = this.#reading;
    if (builder !== this.#idsOwner) {
      this.#idsOwner = builder;
      this.#idsByIri = new Map();
      this.#datatypes.clear();
      this.#subject = undefined;
    }
    // n3 hands over the same object for all the triples of a subject.
    if (subject !== this.#subject) this.#subjectId = this.#id(subject);
    this.#subject = subject;
    const graphId = graph.termType === 'DefaultGraph' ? 0 : this.#id(graph);
    builder.addIds(this.#subjectId, this.#id(predicate), this.#id(object), graphId);
    this.#reading.endStatement();
  }

  /** n3 works a term's parts out anew each time, so each is asked for once. */
  #id(term: RDF.Term): number {
    const { builder } = this.#reading;
    const { termType, value } = term;
    if (termType === 'NamedNode') {
      let id = this.#idsByIri.get(value);
      if (id === undefined) {
        id = builder.addTerm(iriTerm(value));
        this.#idsByIri.set(value, id);
      }
      return id;
    }
    if (termType === 'Literal') return builder.intern(this.#literal(term, value));
    if (termType === 'BlankNode') return builder.intern(`_:${this.#blankPrefix}${value}`);
    throw new MoraineError(
      'NOT_SUPPORTED',
      `${termType === 'Variable' ? 'N3 variables' : 'triple terms'} are not supported`,
    );
  }

  #literal(term: RDF.Literal, lexical: string): string {
    if (term.language || !isUnicode(lexical)) return toNTriples(term);
    const datatype = (term as RDF.Literal & { datatypeString: string }).datatypeString;
    if (!this.#datatypes.has(datatype)) {
      iriTerm(datatype);
      this.#datatypes.add(datatype);
    }
    return literalText(lexical, datatype);
  }

  #syntaxError(error: Error & { context?: { line?: number } }): MoraineError {
    const reason = error.message.replace(/ on line \d+\.$/, '').slice(0, MAX_REASON_LENGTH);
    return new MoraineError('MALFORMED_INPUT', reason[0].toLowerCase() + reason.slice(1), {
      line: error.context?.line,
    });
  }
}
