import type * as RDF from '@rdfjs/types';
import { EventBatch, QuadBatch } from './batch.ts';
import { MoraineError } from './errors.ts';
import { grown } from './tables.ts';
import { TermListBuilder } from './term-list-builder.ts';

/** Producers end a batch at about this size: large enough to spread its fixed costs, small enough to stay in cache. */
export const BATCH_QUADS = 8192;

/** The room that a builder has grown. */
interface Room {
  readonly terms: TermListBuilder;
  readonly ids: Int32Array;
  readonly times: Float64Array;
  readonly starts: Int32Array;
}

/** Growing these anew for each batch took longer than filling them. A reader has two builders at a time. */
const spareRooms: Room[] = [];
const MOST_SPARE_ROOMS = 2;
const MOST_SPARE_BYTES = 2 ** 22;

function newRoom(): Room {
  return {
    terms: new TermListBuilder(),
    ids: new Int32Array(16),
    times: new Float64Array(4),
    starts: new Int32Array(5),
  };
}

/** Collects quads and events for one batch. */
export class BatchBuilder {
  readonly #terms: TermListBuilder;
  #idsByText: Map<string, number> | undefined;
  /** Predicates and graphs are few, and mostly the very same strings, whose hashes V8 remembers. */
  #idsByIri: Map<string, number> | undefined;
  #lastSubject: RDF.Term | undefined;
  #lastSubjectValue = '';
  #lastSubjectId = 0;
  // Typed arrays that grow fourfold: pushing to plain arrays took half the time of reading N-Quads.
  #ids: Int32Array;
  #times: Float64Array;
  #starts: Int32Array;
  #quadCount = 0;
  #eventCount = 0;

  constructor() {
    const { terms, ids, times, starts } = spareRooms.pop() ?? newRoom();
    this.#terms = terms;
    this.#ids = ids;
    this.#times = times;
    this.#starts = starts;
  }

  get quadCount(): number {
    return this.#quadCount;
  }

  /** Of all the terms' texts, in bytes. */
  get textLength(): number {
    return this.#terms.byteLength;
  }

  get eventCount(): number {
    return this.#eventCount;
  }

  /** The local id for a term's text. */
  intern(text: string): number {
    this.#idsByText ??= new Map();
    let id = this.#idsByText.get(text);
    if (id === undefined) {
      id = this.addTerm(text);
      this.#idsByText.set(text, id);
    }
    return id;
  }

  /** A new local id, for a caller that keeps track of repeats itself. A repeat wastes space and does no harm. */
  addTerm(text: string): number {
    return this.#terms.addText(text);
  }

  /** The same for a text in UTF-8. */
  addTermBytes(source: DataView, start: number, end: number): number {
    return this.#terms.addBytes(source, start, end);
  }

  addIds(subject: number, predicate: number, object: number, graph = 0): void {
    const at = 4 * this.#quadCount++;
    if (at === this.#ids.length) this.#ids = grown(this.#ids, 4 * at);
    const ids = this.#ids;
    ids[at] = subject;
    ids[at + 1] = predicate;
    ids[at + 2] = object;
    ids[at + 3] = graph;
  }

  /** Throws `INVALID_TERM` for a quad that RDF does not allow. */
  addQuad(quad: RDF.BaseQuad): void {
    const { subject, predicate, object, graph } = quad ?? {};
    if (subject?.termType === 'Literal' || graph?.termType === 'Literal') {
      throw new MoraineError('INVALID_TERM', 'a literal can only be the object of a quad');
    }
    if (predicate?.termType !== 'NamedNode') throw new MoraineError('INVALID_TERM', 'a predicate must be an IRI');
    const graphId = graph === undefined || graph?.termType === 'DefaultGraph' ? 0 : this.#internName(graph);
    this.addIds(this.#internSubject(subject), this.#internName(predicate), this.#terms.internTerm(object), graphId);
  }

  copyEvent({ termList: { view, ends }, ids, times, starts }: EventBatch, event: number): void {
    const copy = (id: number): number => id && this.#terms.internBytes(view, ends[id - 1] + 1, ends[id]);
    for (let at = 4 * starts[event]; at < 4 * starts[event + 1]; at += 4)
      this.addIds(copy(ids[at]), copy(ids[at + 1]), copy(ids[at + 2]), copy(ids[at + 3]));
    this.endEvent(times[event]);
  }

  /** Makes one event of the quads added since the last. */
  endEvent(time: number): void {
    const event = this.#eventCount++;
    if (event === this.#times.length) {
      this.#times = grown(this.#times, 4 * event);
      this.#starts = grown(this.#starts, 4 * event + 1);
    }
    this.#times[event] = time;
    this.#starts[event + 1] = this.#quadCount;
  }

  toQuadBatch(): QuadBatch {
    return new QuadBatch(this.#terms.toList(), this.#ids.slice(0, 4 * this.#quadCount));
  }

  toEventBatch(): EventBatch {
    const ids = this.#ids.slice(0, 4 * this.#quadCount);
    const count = this.#eventCount;
    return new EventBatch(this.#terms.toList(), ids, this.#times.slice(0, count), this.#starts.slice(0, count + 1));
  }

  /** Gives the batch, and leaves this builder's room to a later one. Nothing may use this one afterwards. */
  finish(): EventBatch {
    const batch = this.toEventBatch();
    if (spareRooms.length < MOST_SPARE_ROOMS && this.textLength + this.#ids.byteLength <= MOST_SPARE_BYTES)
      spareRooms.push({ terms: this.#terms.clear(), ids: this.#ids, times: this.#times, starts: this.#starts });
    return batch;
  }

  #internSubject(term: RDF.Term): number {
    if (!term || term !== this.#lastSubject || term.value !== this.#lastSubjectValue) {
      this.#lastSubjectId = this.#terms.internTerm(term);
      this.#lastSubject = term;
      this.#lastSubjectValue = term.value;
    }
    return this.#lastSubjectId;
  }

  #internName(term: RDF.Term): number {
    if (term?.termType !== 'NamedNode') return this.#terms.internTerm(term);
    this.#idsByIri ??= new Map();
    let id = this.#idsByIri.get(term.value);
    if (id === undefined) {
      id = this.#terms.internTerm(term);
      this.#idsByIri.set(term.value, id);
    }
    return id;
  }
}
