import { isDeepStrictEqual } from 'node:util';
import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { isAbsoluteIri } from '../../term-text.ts';
import { MAX_NESTING } from '../limits.ts';
import { malformed } from '../rdf/document-terms.ts';
import { type Context, isKeyword, looksLikeKeyword, type TermDefinition } from './context.ts';
import { asArray, JsonObject } from './json-tree.ts';
import { canonicalJson, nullableString } from './json-values.ts';

const SETTINGS = ['@base', '@direction', '@import', '@language', '@propagate', '@protected', '@version', '@vocab'];
const DEFINITION_KEYS =
  '@id @reverse @container @context @direction @index @language @nest @prefix @protected @type'.split(' ');
const TYPE_KEYWORDS = ['@id', '@vocab', '@json', '@none'];
/** With its keywords sorted. */
const CONTAINER = /^(?:@list|(?:@graph)?(?:@id|@index)?(?:@set)?|@language(?:@set)?|(?:@set)?@type)$/;

function invalid(term: string, why: string): MoraineError {
  return malformed(`the term ${excerpt(term)} ${why}`);
}

function meaning({ isProtected: _, context, ...rest }: TermDefinition): unknown {
  return [rest, context === undefined || canonicalJson(context)];
}

/** Adds the terms of one local context, each after those that it depends on. */
export class TermDefiner {
  readonly #context: Context;
  readonly #local: JsonObject;
  readonly #overridesProtected: boolean;
  readonly #defined = new Set<string>();
  readonly #pending = new Set<string>();

  constructor(context: Context, local: JsonObject, overridesProtected: boolean) {
    this.#context = context;
    this.#local = local;
    this.#overridesProtected = overridesProtected;
  }

  defineAll(): void {
    for (const term of this.#local.keys()) this.#define(term);
  }

  #define(term: string): void {
    const value = this.#local.get(term);
    if (value === undefined || this.#defined.has(term) || SETTINGS.includes(term)) return;
    if (term === '' || (isKeyword(term) && !(term === '@type' && value instanceof JsonObject))) {
      throw invalid(term, 'cannot be defined');
    }
    if (looksLikeKeyword(term)) return;
    if (this.#pending.has(term)) throw invalid(term, 'is defined by itself');
    if (this.#pending.size === MAX_NESTING) {
      throw new MoraineError('LIMIT_EXCEEDED', `terms are defined by one another over ${MAX_NESTING} deep`);
    }
    this.#pending.add(term);
    const context = this.#context;
    if (--context.document.definitionsLeft < 0) {
      throw new MoraineError('LIMIT_EXCEEDED', 'scoped contexts define far more terms than the document holds');
    }
    const before = context.term(term);
    context.terms.set(term, undefined);
    const entries = value instanceof JsonObject ? value : new JsonObject([['@id', value]]);
    let definition = this.#definition(term, entries, entries !== value);
    if (before?.isProtected && !this.#overridesProtected) {
      if (!isDeepStrictEqual(meaning(before), meaning(definition))) throw invalid(term, 'is protected');
      definition = before;
    }
    context.terms.set(term, definition);
    context.hasProtectedTerms ||= definition.isProtected;
    this.#pending.delete(term);
    this.#defined.add(term);
  }

  #definition(term: string, entries: JsonObject, isSimple: boolean): TermDefinition {
    const unknown = [...entries.keys()].find((key) => !DEFINITION_KEYS.includes(key));
    if (unknown !== undefined) throw invalid(term, `cannot have ${excerpt(unknown)}`);
    const isReverse = entries.has('@reverse');
    if (isReverse && entries.has('@id')) throw invalid(term, 'cannot have both @id and @reverse');
    const iri = this.#iri(term, nullableString(entries, isReverse ? '@reverse' : '@id'));
    const container = asArray(entries.get('@container') ?? [])
      .map(String)
      .sort();
    if (
      !container.every(isKeyword) ||
      !CONTAINER.test(container.join('')) ||
      (isReverse && !/^(?:@index)?(?:@set)?$/.test(container.join('')))
    ) {
      throw invalid(term, 'has an invalid @container');
    }
    const endsAsNamespace = isSimple && !/[:/]/.test(term) && /^_:|[:/?#[\]@]$/.test(iri ?? '');
    return {
      iri,
      isReverse,
      isPrefix: endsAsNamespace || entries.get('@prefix') === true,
      isProtected: (entries.get('@protected') ?? this.#local.get('@protected')) === true,
      container,
      type: this.#type(term, nullableString(entries, '@type')) ?? (container.includes('@type') ? '@id' : undefined),
      language: entries.has('@type') ? undefined : nullableString(entries, '@language'),
      index: nullableString(entries, '@index') ?? undefined,
      context: entries.get('@context'),
    };
  }

  #iri(term: string, id: string | null | undefined): string | null {
    if (id === null) return null;
    const iri = id === undefined || id === term ? this.#implicitIri(term) : this.#expand(id);
    if (iri === null || (isKeyword(iri) ? iri !== '@context' : iri.includes(':'))) return iri;
    throw invalid(term, 'has no IRI; give it an @id, or the context a @vocab');
  }

  #implicitIri(term: string): string {
    const colon = term.indexOf(':', 1);
    if (colon < 0) return (this.#context.vocab ?? '') + term;
    if (term.startsWith('//', colon + 1)) return term;
    this.#define(term.slice(0, colon));
    const namespace = this.#context.term(term.slice(0, colon))?.iri;
    return namespace ? namespace + term.slice(colon + 1) : term;
  }

  #type(term: string, written: string | null | undefined): string | undefined {
    if (written === undefined) return undefined;
    const type = written && this.#expand(written);
    if (type && (TYPE_KEYWORDS.includes(type) || isAbsoluteIri(type))) return type;
    throw invalid(term, 'has an invalid @type');
  }

  #expand(value: string): string | null {
    return this.#context.expand(value, 'key', (term) => this.#define(term));
  }
}
