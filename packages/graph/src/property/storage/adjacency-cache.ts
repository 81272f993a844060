import { getHeapStatistics } from 'node:v8';
import { RecentMap } from '../../rdf/storage/recent-map.ts';
import { END } from './layout.ts';

const CACHE_BYTES = Math.min(128 * 2 ** 20, getHeapStatistics().heap_size_limit / 16);
const LINK_BYTES = 96;
/** A pointer, and its vertex's id. */
const KEPT_LINK_BYTES = 48;
const SEEN_ONCE = 'seen once';

/** The links under one prefix of the adjacency index. */
export class AdjacencyList {
  readonly edges: string[] = [];
  readonly vertices: string[] = [];
  bytes = 0;

  /** Says if the list is still small enough to be kept. */
  add(edge: string, vertex: string, keyLength: number): boolean {
    this.edges.push(edge);
    this.vertices.push(vertex);
    this.bytes += LINK_BYTES + keyLength;
    return this.bytes < CACHE_BYTES / 8;
  }
}

/** A list as it is kept: with few objects for the garbage collector to move. */
export interface KeptList {
  readonly vertices: readonly string[];
  /** Joined by `END`. Most hops do not need them. */
  readonly edges: string;
}

/**
 * The decoded links of the vertices that traversals pass again and again, for one state of the graph's edges.
 * A list is kept from its second reading on, so that a single pass over the graph pays nothing.
 */
export class AdjacencyCache {
  /** The graph's count of edge changes, which is stored with them: so no snapshot, thread or process can disagree. */
  readonly revision: number;
  readonly #lists = new RecentMap<string, KeptList | typeof SEEN_ONCE>(CACHE_BYTES);

  constructor(revision: number) {
    this.revision = revision;
  }

  /** The list if it is kept; else whether to `keep` it. */
  lookUp(prefix: string): KeptList | boolean {
    const found = this.#lists.get(prefix);
    if (found === undefined) this.#lists.set(prefix, SEEN_ONCE, LINK_BYTES + prefix.length);
    return found === SEEN_ONCE || (found ?? false);
  }

  keep(prefix: string, list: AdjacencyList): void {
    const { vertices } = list;
    const edges = list.edges.join(END);
    this.#lists.set(prefix, { vertices, edges }, 2 * LINK_BYTES + KEPT_LINK_BYTES * vertices.length + edges.length);
  }
}
