import { excerpt } from '../../excerpt.ts';
import { RDF_TYPE, rdfTerm } from '../../terms.ts';
import { BlankNodes, iriTerm, malformed } from '../rdf/document-terms.ts';
import type { Reading } from '../reading.ts';
import type { Context } from './context.ts';
import { ExpandedObject, type Property, withScoped } from './expanded-object.ts';
import { asArray, type Json, JsonObject } from './json-tree.ts';
import { jsonTerm, nullableString, type Scalar, scalarTerm } from './json-values.ts';

/** Where a value stands. `key` is the property as written, and `graph` a term's text. */
interface Position {
  readonly context: Context;
  readonly key: string;
  readonly graph: string;
  readonly isInList?: boolean;
  readonly isInMap?: boolean;
  /** What an id map calls a node that has no @id. */
  readonly defaultId?: string;
}

/** JSON-LD's expansion and its conversion to RDF in one walk. Methods give the texts of the terms that they read. */
export class QuadMaker {
  /** Of the object being read. */
  line = 1;
  hasQuads = false;
  /** Whether anything was passed over for want of an IRI. */
  hasUnmapped = false;
  readonly #reading: Reading;
  readonly #blankNodes = new BlankNodes();

  constructor(reading: Reading) {
    this.#reading = reading;
  }

  /** Reads what no property holds. Values and lists there say nothing. */
  addNodes(value: Json, context: Context, graph: string, isDocument = false): void {
    if (Array.isArray(value)) {
      for (const item of value) this.addNodes(item, context, graph);
    } else if (value instanceof JsonObject) {
      const object = this.expand(value, context);
      const { keywords } = object;
      const members = keywords.get(isDocument && object.isOnlyGraph ? '@graph' : '@set');
      if (members !== undefined) this.addNodes(members, object.context, graph);
      else if (!keywords.has('@value') && !keywords.has('@list')) this.#node(object, graph);
    } else {
      this.hasUnmapped = true;
    }
  }

  expand(value: JsonObject, context: Context, at?: Position): ExpandedObject {
    this.line = value.line;
    const object = new ExpandedObject(value, context, at && context.term(at.key), at?.isInMap);
    if (object.unmapped.length > 0) {
      this.hasUnmapped = true;
      const message = `the key ${excerpt(object.unmapped[0])} has no IRI, so it gives no triple; define it in @context`;
      this.#reading.warn('unmapped', message, this.line);
    }
    return object;
  }

  /** Undefined for a node without an @id. */
  idOf({ keywords, context }: ExpandedObject): string | undefined {
    const id = nullableString(keywords, '@id');
    if (id === null) throw malformed('@id must be a string');
    return id === undefined ? undefined : this.#resource(context.expand(id, 'id'));
  }

  #add(subject: string, predicate: string, object: string, graph: string): void {
    if (subject[0] === '"') throw malformed(`the value ${excerpt(subject)} stands where only a node can`);
    if (predicate[0] === '_') throw malformed('a blank node cannot be a property');
    this.hasQuads = true;
    this.#reading.addQuad(subject, predicate, object, graph);
  }

  #resource(iri: string | null): string | undefined {
    if (iri === null) return undefined;
    return iri.startsWith('_:') ? this.#blankNodes.labelled(iri.slice(2)) : iriTerm(iri);
  }

  #node(object: ExpandedObject, graph: string, defaultId?: string): string {
    const { context, keywords } = object;
    const subject = this.idOf(object) ?? defaultId ?? this.#blankNodes.fresh();
    for (const type of object.types) this.#add(subject, RDF_TYPE, this.#resource(type) as string, graph);
    for (const property of object.properties) {
      const predicate = `<${property.iri}>`;
      for (const term of this.#valuesOf(property, graph)) {
        if (property.isReverse) this.#add(term, predicate, subject, graph);
        else this.#add(subject, predicate, term, graph);
      }
    }
    this.addNodes(keywords.get('@graph') ?? [], context, subject);
    this.addNodes(keywords.get('@included') ?? [], context, graph);
    return subject;
  }

  #valuesOf({ context, key, value }: Property, graph: string): string[] {
    const at = { context, key, graph };
    const { type, container = [] } = context.term(key) ?? {};
    if (type === '@json')
      return container.includes('@list') ? [this.#list([jsonTerm(value)], graph)] : [jsonTerm(value)];
    if (value === null) return [];
    if (container.length === 0) return this.#values(value, at);
    if (value instanceof JsonObject) {
      if (container.includes('@language')) return languageMap(value, context);
      const mapKind = ['@index', '@id', '@type'].find((kind) => container.includes(kind));
      if (mapKind) return [...value].flatMap(([index, items]) => this.#mapEntry(mapKind, index, items, at));
    }
    if (container.includes('@list')) {
      const isList = value instanceof JsonObject && this.expand(value, context, at).keywords.has('@list');
      return this.#values(isList ? value : [asArray(value)], { ...at, isInList: true });
    }
    const isGraph = container.includes('@graph') && !container.includes('@id') && !container.includes('@index');
    return isGraph ? items(value).map((item) => this.#graphOf(item, at)) : this.#values(value, at);
  }

  #mapEntry(kind: string, index: string, value: Json, outer: Position): string[] {
    const { context, key, graph } = outer;
    const { container = [], index: indexKey } = context.term(key) ?? {};
    const isNone = context.expand(index, 'key') === '@none';
    let inner = kind === '@index' ? context : (context.previous ?? context);
    if (kind === '@type') inner = withScoped(inner, inner.term(index), 'type');
    const defaultId = kind === '@id' && !isNone ? this.#resource(context.expand(index, 'id')) : undefined;
    const at = { context: inner, key, graph, isInMap: true, defaultId };
    const terms = items(value).flatMap((item) =>
      container.includes('@graph') && !this.#isGraphObject(item, at) ? this.#graphOf(item, at) : this.#values(item, at),
    );
    const [predicate, object] = isNone
      ? []
      : kind === '@type'
        ? [RDF_TYPE, this.#resource(context.expand(index, 'type'))]
        : indexKey === undefined
          ? []
          : [this.#resource(context.expand(indexKey, 'key')), this.#scalar(index, context, indexKey)];
    if (predicate && object) for (const term of terms) this.#add(term, predicate, object, graph);
    return terms;
  }

  #isGraphObject(value: Json, at: Position): boolean {
    if (!(value instanceof JsonObject)) return false;
    const object = this.expand(value, at.context, at);
    return object.keywords.has('@graph') && object.hasOnly(['@graph', '@id', '@index']);
  }

  #graphOf(value: Json, at: Position): string {
    const graph = at.defaultId ?? this.#blankNodes.fresh();
    this.#values(value, { ...at, graph, defaultId: undefined });
    return graph;
  }

  #values(value: Json, at: Position): string[] {
    if (value === null) return [];
    if (Array.isArray(value)) {
      return value.flatMap((item) => {
        const terms = this.#values(item, at);
        return at.isInList && Array.isArray(item) ? this.#list(terms, at.graph) : terms;
      });
    }
    if (value instanceof JsonObject) return this.#object(this.expand(value, at.context, at), at);
    const term = this.#scalar(value, withScoped(at.context, at.context.term(at.key), 'property'), at.key);
    return term === undefined ? [] : [term];
  }

  #object(object: ExpandedObject, { key, graph, defaultId }: Position): string[] {
    const { keywords, context } = object;
    if (keywords.has('@value')) {
      if (keywords.has('@direction')) this.#reading.warn('direction', '@direction is not kept', this.line);
      const literal = object.literal();
      return literal === undefined ? [] : [literal];
    }
    const kind = keywords.has('@list') ? '@list' : '@set';
    const members = keywords.get(kind);
    if (members === undefined) {
      return keywords.has('@language') && object.hasOnly(['@language']) ? [] : [this.#node(object, graph, defaultId)];
    }
    if (!object.hasOnly([kind, '@index'])) throw malformed(`an object with ${kind} may have only @index beside it`);
    const terms = this.#values(members, { context, key, graph, isInList: kind === '@list' });
    return kind === '@list' ? [this.#list(terms, graph)] : terms;
  }

  #scalar(value: Scalar, context: Context, key: string): string | undefined {
    const { type, language = context.language } = context.term(key) ?? {};
    if (typeof value === 'string' && (type === '@id' || type === '@vocab')) {
      return this.#resource(context.expand(value, type === '@id' ? 'id' : 'type'));
    }
    return scalarTerm(value, type?.[0] === '@' ? undefined : type, language ?? undefined);
  }

  #list(terms: readonly string[], graph: string): string {
    return terms.reduceRight((rest, term) => {
      const cell = this.#blankNodes.fresh();
      this.#add(cell, rdfTerm('first'), term, graph);
      this.#add(cell, rdfTerm('rest'), rest, graph);
      return cell;
    }, rdfTerm('nil'));
  }
}

function items(value: Json): Json[] {
  return asArray(value).filter((item) => item !== null);
}

function languageMap(map: JsonObject, context: Context): string[] {
  return [...map].flatMap(([language, value]) =>
    items(value).map((item) => {
      if (typeof item !== 'string') throw malformed('a language map may hold only strings');
      return scalarTerm(item, undefined, context.expand(language, 'key') === '@none' ? undefined : language);
    }),
  );
}
