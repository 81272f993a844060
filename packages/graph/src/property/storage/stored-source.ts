import { MoraineError } from '@moraine/rdf';
import { excerpt } from '@moraine/rdf/internal';
import {
  CHUNK_ITEMS,
  type Direction,
  type GraphSource,
  inChunks,
  type Link,
  type Scan,
  type ScanHints,
} from '../graph-source.ts';
import type { Element, Kind } from '../model/elements.ts';
import { type AdjacencyCache, AdjacencyList } from './adjacency-cache.ts';
import type { Keyspace } from './keyspace.ts';
import {
  adjacencyPrefix,
  decodeHeader,
  decodeRecord,
  END,
  HEADER_KEY,
  type Header,
  type KeyRange,
  lastPart,
  recordKey,
  Tally,
  under,
} from './layout.ts';
import { planScan, type ScanPlan } from './scan-plan.ts';

const ANY_TYPE = [undefined];
/** So that a run of vertices without edges takes a bounded time too. */
const VERTICES_PER_CHUNK = 256;

type CacheAt = (revision: number) => AdjacencyCache | undefined;

/** A stored graph in one state. */
export class StoredSource implements GraphSource {
  readonly keyspace: Keyspace;
  readonly #cacheAt: CacheAt | undefined;
  #cache: AdjacencyCache | undefined;
  #header: Header | undefined;

  constructor(keyspace: Keyspace, cacheAt?: CacheAt) {
    this.#cacheAt = cacheAt;
    this.keyspace = keyspace;
  }

  get header(): Header {
    this.#header ??= decodeHeader(this.keyspace.get(HEADER_KEY));
    return this.#header;
  }

  tally(key: string): number {
    return Number(this.keyspace.get(key) ?? 0);
  }

  /** The tallies under a prefix, by the rest of their keys. */
  tallies(prefix: string): Map<string, number> {
    const entries = [...this.keyspace.entries(under(prefix))];
    return new Map(entries.map(([key, count]) => [key.slice(prefix.length), Number(count)]));
  }

  has(kind: Kind, id: string): boolean {
    return this.keyspace.get(recordKey(kind, id)) !== undefined;
  }

  get(kind: Kind, ids: readonly string[]): (Element | undefined)[] {
    const records = this.keyspace.getMany(ids.map((id) => recordKey(kind, id)));
    return records.map((record, i) => (record === undefined ? undefined : decodeRecord(kind, ids[i], record)));
  }

  /** For ids that an index gave. */
  getIndexed(kind: Kind, ids: readonly string[]): Element[] {
    const elements = this.get(kind, ids);
    const lost = elements.indexOf(undefined);
    if (lost < 0) return elements as Element[];
    throw new MoraineError('CORRUPTION', `an index of the graph names ${kind} ${excerpt(ids[lost])}, which is missing`);
  }

  scan(kind: Kind, hints: ScanHints): Scan {
    const plan = planScan(this, kind, hints);
    if (!plan) return { method: 'a full scan', chunks: inChunks(this.#all(kind)) };
    return { method: plan.method, chunks: this.indexed(kind, plan.ranges, plan.countsIn) };
  }

  /** The elements whose ids end the keys in these ranges. */
  *indexed(kind: Kind, ranges: readonly KeyRange[], countsIn?: ScanPlan['countsIn']): Generator<Element[]> {
    for (const [at, range] of ranges.entries()) {
      yield [];
      for (const keys of inChunks(this.keyspace.keys(range))) {
        const elements = this.getIndexed(kind, keys.map(lastPart));
        yield countsIn ? elements.filter((element) => countsIn(element, at)) : elements;
      }
    }
  }

  *links(
    vertices: readonly string[],
    direction: Direction,
    types: readonly string[],
    needsEdges = true,
  ): Generator<Link[]> {
    this.#cache ??= this.#cacheAt?.(this.tally(Tally.edgeChanges));
    const chunk: Link[] = [];
    for (let origin = 0; origin < vertices.length; origin++) {
      for (const type of types.length > 0 ? types : ANY_TYPE) {
        const prefix = adjacencyPrefix(direction, vertices[origin], type);
        const list = this.#cache?.lookUp(prefix) ?? false;
        if (typeof list === 'boolean') yield* this.#readLinks(prefix, type !== undefined, origin, list, chunk);
        else {
          const edges = needsEdges ? list.edges.split(END) : undefined;
          for (let i = 0; i < list.vertices.length; i++)
            if (chunk.push({ origin, edge: edges ? edges[i] : '', vertex: list.vertices[i] }) === CHUNK_ITEMS)
              yield chunk.splice(0);
        }
      }
      if (origin % VERTICES_PER_CHUNK === VERTICES_PER_CHUNK - 1) yield chunk.splice(0);
    }
    yield chunk;
  }

  /** Adds to `chunk`, and yields its links whenever it is full. */
  *#readLinks(prefix: string, hasType: boolean, origin: number, keeps: boolean, chunk: Link[]): Generator<Link[]> {
    let list = keeps ? new AdjacencyList() : undefined;
    for (const key of this.keyspace.keys(under(prefix))) {
      const start = hasType ? prefix.length : key.indexOf(END, prefix.length) + 1;
      const end = key.indexOf(END, start);
      const link = { origin, edge: key.slice(end + 1), vertex: key.slice(start, end) };
      if (!list?.add(link.edge, link.vertex, key.length)) list = undefined;
      if (chunk.push(link) === CHUNK_ITEMS) yield chunk.splice(0);
    }
    if (list) this.#cache?.keep(prefix, list);
  }

  *#all(kind: Kind): Generator<Element> {
    for (const [key, record] of this.keyspace.entries(under(recordKey(kind, ''))))
      yield decodeRecord(kind, key.slice(1), record);
  }
}
