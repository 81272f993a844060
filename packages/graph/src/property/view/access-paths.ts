/** Where in a stored graph the triples that fit a pattern are. */
import { type Direction, inChunks, NO_HINTS } from '../graph-source.ts';
import { type Element, type Kind, propertyOf } from '../model/elements.ts';
import { isName } from '../model/validation.ts';
import { adjacencyPrefix, END, labelPrefix, lastPart, Tally, under } from '../storage/layout.ts';
import { countKeys, planScan } from '../storage/scan-plan.ts';
import type { StoredSource } from '../storage/stored-source.ts';
import { iriOf, literalOf, nameIn, PG, RDF_TYPE, valueOfLiteral } from './terms.ts';
import { linkTriple, ownTriples, type Triple } from './triples.ts';

/** Term texts, with '' for a position that is open. */
export type Pattern = Triple;

/** A way to some triples. The paths of a pattern give each triple that fits it once, and perhaps others. */
export interface AccessPath {
  /** Roughly how many fit. */
  size(): number;
  chunks(): Iterable<readonly Triple[]>;
  /** Set where the path reads a whole kind of element whatever the pattern's object: equal for paths that do the same. */
  readonly sharedAs?: string;
}

const KINDS = ['vertex', 'edge'] as const;
/** For want of better knowledge: the triples of an element, and the share of a property that has a given value. */
const TRIPLES_PER_ELEMENT = 6;
const VALUE_SHARE = 0.01;

export class AccessPaths {
  readonly #source: StoredSource;
  readonly #tallies = new Map<string, number>();

  constructor(source: StoredSource) {
    this.#source = source;
  }

  /** Whether the record of a subject of this kind can hold a triple that fits. */
  recordMayFit(kind: Kind, predicate: string): boolean {
    const own: string[] = kind === 'edge' ? [PG.from, PG.to, PG.type] : [PG.id, RDF_TYPE];
    const name = nameIn('name', predicate);
    return !predicate || own.includes(predicate) || (!!name && this.#tally(Tally.property(kind, name)) > 0);
  }

  /** For a pattern with a subject, all but the subject's own record. */
  *of(pattern: Pattern): Generator<AccessPath> {
    yield* this.#links(pattern);
    const [subject, predicate, object] = pattern;
    if (subject) return;
    if (!predicate && !object) {
      for (const kind of KINDS) yield this.#scan(kind, TRIPLES_PER_ELEMENT * this.#tally(Tally.all(kind)), ownTriples);
      return;
    }
    const fits = (wanted: string): boolean => !predicate || predicate === wanted;
    if (fits(RDF_TYPE)) yield* this.#labels('vertex', RDF_TYPE, object);
    if (fits(PG.type)) yield* this.#labels('edge', PG.type, object);
    if (fits(PG.from)) yield* this.#ends('out', PG.from, object);
    if (fits(PG.to)) yield* this.#ends('in', PG.to, object);
    if (object && object[0] !== '"') return;
    if (fits(PG.id)) yield* this.#ids(object);
    for (const kind of KINDS)
      for (const name of this.#names(Tally.property(kind, ''), predicate)) yield* this.#property(kind, name, object);
  }

  *#links([subject, predicate, object]: Pattern): Generator<AccessPath> {
    const [from, to] = [nameIn('vertex', subject), nameIn('vertex', object)];
    if ((subject && !from) || (object && !to)) return;
    const types = predicate || !(from || to) ? this.#names(Tally.label('edge', ''), predicate) : [undefined];
    for (const type of types) {
      const end = from ?? to;
      const start = end ? adjacencyPrefix(from ? 'out' : 'in', end, type) : labelPrefix('edge', type as string);
      const prefix = from && to && type ? start + to + END : start;
      const size = end ? undefined : this.#tally(Tally.label('edge', type as string));
      yield this.#keys(prefix, size, (key, previous) => {
        // Parallel edges are neighbours in every index, and make one triple.
        if (previous.startsWith(key.slice(0, key.lastIndexOf(END) + 1))) return undefined;
        const [a, b, c] = key.slice(1).split(END);
        return linkTriple(
          from ? { from: a, type: b, to: c } : to ? { from: c, type: b, to: a } : { from: b, type: a, to: c },
        );
      });
    }
  }

  *#labels(kind: Kind, predicate: string, object: string): Generator<AccessPath> {
    for (const label of this.#names(Tally.label(kind, ''), object)) {
      const iri = iriOf('name', label);
      const size = this.#tally(Tally.label(kind, label));
      yield this.#keys(labelPrefix(kind, label), size, (key) => [iriOf(kind, lastPart(key)), predicate, iri]);
    }
  }

  *#ends(direction: Direction, predicate: string, object: string): Generator<AccessPath> {
    const vertex = nameIn('vertex', object);
    if (object && !vertex) return;
    const [prefix, size] = vertex
      ? [adjacencyPrefix(direction, vertex)]
      : [direction[0], this.#tally(Tally.all('edge'))];
    yield this.#keys(prefix, size, (key) => [
      iriOf('edge', lastPart(key)),
      predicate,
      iriOf('vertex', key.slice(1, key.indexOf(END))),
    ]);
  }

  *#ids(object: string): Generator<AccessPath> {
    const tripleOf = (id: string): Triple => [iriOf('vertex', id), PG.id, literalOf(id)];
    const id = object && valueOfLiteral(object);
    if (!object) yield this.#scan('vertex', this.#tally(Tally.all('vertex')), (vertex) => [tripleOf(vertex.id)]);
    else if (isName(id) && this.#source.has('vertex', id)) yield { size: () => 1, chunks: () => [[tripleOf(id)]] };
  }

  *#property(kind: Kind, name: string, object: string): Generator<AccessPath> {
    const value = object ? valueOfLiteral(object) : undefined;
    if (object && value === undefined) return;
    const predicate = iriOf('name', name);
    function triples(element: Element): Triple[] {
      const found = propertyOf(element, name);
      return found === undefined ? [] : [[iriOf(kind, element.id), predicate, literalOf(found)]];
    }
    const conditions = value === undefined ? [] : [{ property: name, ranges: [{ low: value, high: value }] }];
    const plan = planScan(this.#source, kind, { labels: [], conditions });
    const size = this.#tally(Tally.property(kind, name)) * (object ? VALUE_SHARE : 1);
    yield plan
      ? { size: plan.size, chunks: () => flatMapped(this.#source.indexed(kind, plan.ranges), triples) }
      : { ...this.#scan(kind, Math.ceil(size), triples), sharedAs: Tally.property(kind, name) };
  }

  #scan(kind: Kind, size: number, triples: (element: Element) => Triple[]): AccessPath {
    return { size: () => size, chunks: () => flatMapped(this.#source.scan(kind, NO_HINTS).chunks, triples) };
  }

  #keys(
    prefix: string,
    size: number | undefined,
    triple: (key: string, previous: string) => Triple | undefined,
  ): AccessPath {
    const source = this.#source;
    return {
      size: () => size ?? countKeys(source, [under(prefix)], () => this.#tally(Tally.all('edge')) * VALUE_SHARE),
      *chunks() {
        let previous = '';
        for (const keys of inChunks(source.keyspace.keys(under(prefix)))) {
          const triples = keys.map((key, i) => triple(key, i > 0 ? keys[i - 1] : previous));
          previous = keys[keys.length - 1];
          yield triples.filter((found) => found !== undefined);
        }
      },
    };
  }

  /** The labels, types or properties in use that a position of a pattern allows. */
  #names(tallyPrefix: string, term: string): Iterable<string> {
    if (!term) return this.#source.tallies(tallyPrefix).keys();
    const name = nameIn('name', term);
    return name && this.#tally(tallyPrefix + name) > 0 ? [name] : [];
  }

  #tally(key: string): number {
    const count = this.#tallies.get(key) ?? this.#source.tally(key);
    this.#tallies.set(key, count);
    return count;
  }
}

function* flatMapped(
  chunks: Iterable<readonly Element[]>,
  triples: (element: Element) => Triple[],
): Generator<Triple[]> {
  for (const elements of chunks) yield elements.flatMap(triples);
}
