import type { Element, Kind } from './model/elements.ts';
import type { PropertyValue } from './model/values.ts';

export type Direction = 'out' | 'in';

/** Values of one family, with both ends included. At least one end is given. */
export interface ValueRange {
  readonly low?: PropertyValue;
  readonly high?: PropertyValue;
}

/** An index tells strings apart by no more than this many code points. */
export const INDEXED_CHARACTERS = 256;

/** What a scan's reader will ask of each element, so that a source can choose an index. */
export interface ScanHints {
  /** It has a label out of each of these lists. */
  readonly labels: readonly (readonly string[])[];
  /** It has each of these properties, with a value in one of the ranges. */
  readonly conditions: readonly { readonly property: string; readonly ranges: readonly ValueRange[] }[];
}

export const NO_HINTS: ScanHints = { labels: [], conditions: [] };

export interface Scan {
  /** How the elements are found, in words. */
  readonly method: string;
  /** Every element that meets the hints, once, and perhaps others. */
  readonly chunks: Iterable<readonly Element[]>;
}

/** An edge as seen from one of its ends. */
export interface Link {
  /** The place of that end among the vertices that were asked for. */
  readonly origin: number;
  readonly edge: string;
  /** The other end. */
  readonly vertex: string;
}

/** About how many items a chunk or a batch holds. */
export const CHUNK_ITEMS = 1024;

/** All that traversals and shortest paths know of a graph. Chunks take a bounded time each, and may be empty. */
export interface GraphSource {
  /** In the order of the ids. Both ends of every edge are found. */
  get(kind: Kind, ids: readonly string[]): (Element | undefined)[];
  scan(kind: Kind, hints: ScanHints): Scan;
  /** The edges of each vertex, in the order of the vertices. Types are distinct, and none means all. Unless `needsEdges`, a link's `edge` may be empty. */
  links(
    vertices: readonly string[],
    direction: Direction,
    types: readonly string[],
    needsEdges?: boolean,
  ): Iterable<readonly Link[]>;
}

/** One read's hold on a graph. */
export interface OpenSource<Source extends GraphSource = GraphSource> {
  readonly source: Source;
  close(): void;
}

export function* inChunks<Item>(items: Iterable<Item>): Generator<Item[]> {
  let chunk: Item[] = [];
  for (const item of items) {
    if (chunk.push(item) < CHUNK_ITEMS) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}
