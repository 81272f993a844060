import { excerpt } from '../../excerpt.ts';
import { isAbsoluteIri } from '../../term-text.ts';
import { malformed } from '../rdf/document-terms.ts';
import { applyContext } from './apply-context.ts';
import { type Context, isKeyword, type TermDefinition } from './context.ts';
import { asArray, type Json, JsonObject } from './json-tree.ts';
import { jsonTerm, nullableString, scalarTerm } from './json-values.ts';

const VALUE_KEYWORDS = ['@value', '@type', '@language', '@direction', '@index'];
const SCOPED = {
  property: new WeakMap<Context, WeakMap<TermDefinition, Context>>(),
  type: new WeakMap<Context, WeakMap<TermDefinition, Context>>(),
};

/** Adds the context that a term brings with it, if any. Most nodes repeat the same few, so they are kept. */
export function withScoped(context: Context, term: TermDefinition | undefined, origin: 'property' | 'type'): Context {
  if (term?.context === undefined) return context;
  const known = SCOPED[origin].get(context) ?? new WeakMap<TermDefinition, Context>();
  const scoped = known.get(term) ?? applyContext(context, term.context, origin);
  SCOPED[origin].set(context, known.set(term, scoped));
  return scoped;
}

/** A key that gives triples, with the context in which its value is read. */
export interface Property {
  readonly context: Context;
  readonly key: string;
  readonly iri: string;
  readonly value: Json;
  readonly isReverse: boolean;
}

/** One JSON object with its contexts applied and its keys expanded. The values are still as written. */
export class ExpandedObject {
  readonly context: Context;
  readonly keywords = new Map<string, Json>();
  readonly types: string[] = [];
  readonly properties: Property[] = [];
  /** The keys that have no IRI, and were not mapped to null on purpose. */
  readonly unmapped: string[] = [];
  /** The context before those of the types, in which the types themselves are read. */
  readonly #typeContext: Context;

  /** `term` is the property that holds the object. An entry of a map stays in the context of the node around it. */
  constructor(object: JsonObject, outer: Context, term?: TermDefinition, isInMap = false) {
    let context = withScoped(
      outer.previous && !isInMap && isNode(object, outer) ? outer.previous : outer,
      term,
      'property',
    );
    const local = object.get('@context');
    if (local !== undefined) context = applyContext(context, local, 'node');
    this.#typeContext = context;
    const typeKeys = [...object.keys()].filter((key) => key === '@type' || context.term(key)?.iri === '@type');
    for (const key of typeKeys.sort()) {
      for (const type of typeNames(object.get(key) as Json).sort()) {
        context = withScoped(context, this.#typeContext.term(type), 'type');
      }
    }
    this.context = context;
    this.#addEntries(object, context, false);
  }

  get isOnlyGraph(): boolean {
    return this.keywords.has('@graph') && this.hasOnly(['@graph']);
  }

  hasOnly(keywords: readonly string[]): boolean {
    return this.properties.length === 0 && [...this.keywords.keys()].every((keyword) => keywords.includes(keyword));
  }

  /** The literal of a value object; undefined for a null value. */
  literal(): string | undefined {
    const { keywords, types } = this;
    const value = keywords.get('@value') as Json;
    const language = nullableString(keywords, '@language') ?? undefined;
    if (!this.hasOnly(VALUE_KEYWORDS) || types.length + Number(language !== undefined) > 1) {
      throw malformed('a @value may have one @type or a @language, and no properties');
    }
    if (types[0] === '@json') return jsonTerm(value);
    if (value === null) return undefined;
    if (typeof value === 'object') throw malformed('a @value must be a string, a number or a boolean');
    if (language !== undefined && typeof value !== 'string') throw malformed('only a string can have a @language');
    return scalarTerm(value, types[0], language);
  }

  #addEntries(object: JsonObject, context: Context, isReverse: boolean): void {
    for (const [key, value] of object) {
      if (key === '@context') continue;
      const iri = context.expand(key, 'key');
      if (iri === null) continue;
      if (isKeyword(iri)) {
        if (isReverse) throw malformed(`${iri} is not allowed in @reverse`);
        this.#addKeyword(iri, value, iri === '@nest' ? withScoped(context, context.term(key), 'property') : context);
      } else if (isAbsoluteIri(iri)) {
        this.properties.push({
          context,
          key,
          iri,
          value,
          isReverse: isReverse !== Boolean(context.term(key)?.isReverse),
        });
      } else {
        this.unmapped.push(key);
      }
    }
  }

  #addKeyword(keyword: string, value: Json, context: Context): void {
    if (keyword === '@nest' || keyword === '@reverse') {
      for (const inner of keyword === '@nest' ? asArray(value) : [value]) {
        if (!(inner instanceof JsonObject)) throw malformed(`${keyword} must be an object`);
        const local = inner.get('@context');
        this.#addEntries(
          inner,
          local === undefined ? context : applyContext(context, local, 'node'),
          keyword === '@reverse',
        );
      }
      return;
    }
    const earlier = this.keywords.get(keyword);
    if (earlier !== undefined && keyword !== '@type' && keyword !== '@included') {
      throw malformed(`two keys of one object mean ${excerpt(keyword)}`);
    }
    this.keywords.set(keyword, earlier === undefined ? value : [earlier, value].flat());
    if (keyword !== '@type') return;
    for (const name of typeNames(value)) {
      const type = this.#typeContext.expand(name, 'type');
      if (type !== null) this.types.push(type);
    }
  }
}

function typeNames(value: Json): string[] {
  return asArray(value).map((name) => {
    if (typeof name !== 'string') throw malformed('@type must be a string or an array of strings');
    return name;
  });
}

/** As against a value, or a mere reference to a node. */
function isNode(object: JsonObject, context: Context): boolean {
  const keys = [...object.keys()].map((key) => context.expand(key, 'key'));
  return !keys.includes('@value') && !(keys.length === 1 && keys[0] === '@id');
}
