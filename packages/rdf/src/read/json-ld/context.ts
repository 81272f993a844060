import { MoraineError } from '../../errors.ts';
import { EXPANSION_FAULT, MAX_EXPANDED_LENGTH, MAX_NESTING } from '../limits.ts';
import { resolveIri } from '../rdf/resolve-iri.ts';
import type { Json } from './json-tree.ts';

/** Each level of nesting may add the context of its property, its own, and those of its types. */
const MAX_LAYERS = 4 * MAX_NESTING;
const KEYWORDS = new Set(
  (
    '@base @container @context @direction @graph @id @import @included @index @json @language @list @nest @none ' +
    '@prefix @propagate @protected @reverse @set @type @value @version @vocab'
  ).split(' '),
);

export function isKeyword(text: string): boolean {
  return text[0] === '@' && KEYWORDS.has(text);
}

/** Those that are no keywords are reserved, and ignored. */
export function looksLikeKeyword(text: string): boolean {
  return text[0] === '@' && /^@[A-Za-z]+$/.test(text);
}

export interface TermDefinition {
  /** An IRI, a blank node or a keyword; null for a term that is to be ignored. */
  readonly iri: string | null;
  readonly isReverse: boolean;
  readonly isPrefix: boolean;
  readonly isProtected: boolean;
  readonly container: readonly string[];
  readonly type: string | undefined;
  /** Null overrules the context's language. */
  readonly language: string | null | undefined;
  /** The property that the keys of an index map are values of. */
  readonly index: string | undefined;
  readonly context: Json | undefined;
}

/** What all the contexts of a document share. */
export interface DocumentState {
  /** A null context returns to this. */
  readonly base: string | undefined;
  /** Of the IRIs that were made for the outermost object being read. */
  expandedLength: number;
  /** Grows with the bytes read. A large scoped context is defined anew under each other context, which is quadratic. */
  definitionsLeft: number;
}

/** The active context of JSON-LD 1.1. It is a layer over its parent, so a small context copies no large one. */
export class Context {
  readonly document: DocumentState;
  base: string | undefined;
  vocab: string | undefined;
  language: string | undefined;
  /** What nested nodes return to, if this context does not propagate. */
  previous: Context | undefined;
  hasProtectedTerms = false;
  /** Undefined hides the parent's definition. */
  readonly terms = new Map<string, TermDefinition | undefined>();
  #parent: Context | undefined;
  #layers = 0;

  constructor(document: DocumentState) {
    this.document = document;
    this.base = document.base;
  }

  extend(): Context {
    if (this.#layers === MAX_LAYERS)
      throw new MoraineError('LIMIT_EXCEEDED', `over ${MAX_LAYERS} contexts apply at once`);
    const { base, vocab, language, previous, hasProtectedTerms } = this;
    const layer = Object.assign(new Context(this.document), { base, vocab, language, previous, hasProtectedTerms });
    layer.#parent = this;
    layer.#layers = this.#layers + 1;
    return layer;
  }

  term(name: string): TermDefinition | undefined {
    return this.terms.has(name) ? this.terms.get(name) : this.#parent?.term(name);
  }

  /** A key is relative to the vocabulary, an id to the base, and a type to either. Null stands for nothing. */
  expand(value: string, as: 'key' | 'id' | 'type', define?: (term: string) => void): string | null {
    if (looksLikeKeyword(value)) return isKeyword(value) ? value : null;
    define?.(value);
    const term = this.term(value);
    if (term && (as !== 'id' || term.iri?.[0] === '@')) return term.iri && this.#counted(term.iri);
    const colon = value.indexOf(':', 1);
    if (colon > 0) {
      const prefix = value.slice(0, colon);
      if (prefix === '_' || value.startsWith('//', colon + 1)) return value;
      define?.(prefix);
      const namespace = this.term(prefix);
      if (namespace?.isPrefix && namespace.iri !== null) return this.#counted(namespace.iri + value.slice(colon + 1));
      if (/^[a-z][a-z0-9+.-]*$/i.test(prefix)) return value;
    }
    if (as !== 'id' && this.vocab !== undefined) return this.#counted(this.vocab + value);
    return as === 'key' ? value : this.#counted(resolveIri(value, this.base));
  }

  #counted(iri: string): string {
    this.document.expandedLength += iri.length;
    if (this.document.expandedLength > MAX_EXPANDED_LENGTH) throw new MoraineError('LIMIT_EXCEEDED', EXPANSION_FAULT);
    return iri;
  }
}
