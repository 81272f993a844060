import { type ErrorCode, MoraineError } from '@moraine/rdf';
import { isWritableIri } from '@moraine/rdf/internal';
import { absoluteIri } from '../iris.ts';
import { errorAt } from './place.ts';
import { isToken, type Token, tokenize } from './tokenizer.ts';

/** A query's text and its tokens, with prefixed names expanded. Every later step makes its errors here. */
export class QuerySource {
  readonly text: string;
  readonly tokens: readonly Token[];
  readonly #prefixes = new Map<string, string>();
  #base: string | undefined;

  constructor(text: string, baseIRI?: string) {
    if (typeof text !== 'string') throw new MoraineError('INVALID_ARGUMENT', 'a query must be a string');
    this.text = text;
    this.#base = baseIRI;
    this.tokens = this.#resolveNames(tokenize(text));
  }

  /** The base in force at the end of the text. */
  get baseIRI(): string | undefined {
    return this.#base;
  }

  /** The token as the user wrote it, shortened for a message. */
  quote(token: Token | undefined): string {
    if (!token) return 'the end of the query';
    const written = this.text.slice(token.start, token.end);
    return JSON.stringify(written.length > 60 ? `${written.slice(0, 60)}…` : written);
  }

  /** An error at a token, or without one at the end of the text. */
  errorAt(token: Token | undefined, reason: string, code?: ErrorCode): MoraineError {
    return errorAt(this.text, token?.start ?? this.text.trimEnd().length, reason, code);
  }

  /**
   * An error at the first run of tokens that reads as `landmark`: keywords, `?variables`, `_:labels` and `<iris>`.
   * The grammar's tree holds no positions, so this is how a fault found in it gets its place back.
   */
  errorNear(landmark: readonly string[], reason: string, code: ErrorCode = 'QUERY_SYNTAX'): MoraineError {
    const spellings = this.tokens.map(spell);
    const at = spellings.findIndex((_, start) => landmark.every((word, i) => spellings[start + i] === word));
    if (at < 0 || landmark.length === 0) return new MoraineError(code, reason);
    return this.errorAt(this.tokens[at + landmark.length - 1], reason, code);
  }

  #resolveNames(tokens: Token[]): Token[] {
    return tokens.map((token, i) => {
      if (token.type === 'prefixedName') return isToken(tokens[i - 1], 'PREFIX') ? token : this.#expand(token);
      if (token.type !== 'relativeIri') return token;
      const resolved = this.#iriToken(token, token.value);
      if (isToken(tokens[i - 1], 'BASE')) this.#base = resolved.value;
      if (isToken(tokens[i - 2], 'PREFIX')) this.#prefixes.set(tokens[i - 1].value, resolved.value);
      return resolved;
    });
  }

  #expand(token: Token): Token {
    const prefix = token.value.slice(0, token.value.indexOf(':') + 1);
    const namespace = this.#prefixes.get(prefix);
    if (namespace === undefined) throw this.errorAt(token, `the prefix "${prefix}" is not declared`);
    return this.#iriToken(token, namespace + token.value.slice(prefix.length));
  }

  #iriToken(token: Token, reference: string): Token {
    const absolute = absoluteIri(reference, this.#base);
    const value = absolute ?? reference;
    if (!isWritableIri(value)) throw this.errorAt(token, `${this.quote(token)} is not a valid IRI`);
    return { ...token, type: absolute === undefined ? 'relativeIri' : 'iri', value };
  }
}

function spell({ type, value }: Token): string {
  if (type === 'variable') return `?${value}`;
  if (type === 'blankNode') return `_:${value}`;
  if (type === 'iri' || type === 'relativeIri') return `<${value}>`;
  return type === 'string' ? '"' : value;
}
