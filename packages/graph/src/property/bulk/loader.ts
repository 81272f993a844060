import { MoraineError, type Place } from '@moraine/rdf';
import { excerpt } from '@moraine/rdf/internal';
import { type Edge, type Element, isEdge, type Kind, kindOf } from '../model/elements.ts';
import { notUnique, valueInScope } from '../model/schema.ts';
import { identityOfValue } from '../model/values.ts';
import { idExists } from '../storage/editor.ts';
import { type StoredIndex, Tally } from '../storage/layout.ts';
import type { BulkWrite } from './bulk-write.ts';
import type { SpillingMap } from './spilling-map.ts';

/** How many vertices may still be to come, for edges that came before them. */
const MAX_AWAITED = 1_000_000;

export interface LoadCounts {
  vertices: number;
  edges: number;
}

/** A checked element, and where it was found: a place in a file, or its number among those given. */
export interface Incoming {
  readonly element: Element;
  /** A generated id needs no check that it is new. */
  readonly hasOwnId: boolean;
  readonly place: Place | number;
}

export function placed(error: unknown, place: Place | number): unknown {
  if (!(error instanceof MoraineError)) return error;
  if (typeof place === 'number') return new MoraineError(error.code, `element ${place}: ${error.reason}`);
  return new MoraineError(error.code, error.reason, place);
}

/** Throws if an earlier element of this bulk write had the same value under a unique index. */
export function claimValue(claims: SpillingMap, index: StoredIndex, element: Element): void {
  const value = index.unique ? valueInScope(element, index) : undefined;
  if (value === undefined) return;
  const claim = `${index.number} ${identityOfValue(value)}`;
  const rival = claims.get(claim);
  if (rival !== undefined) throw notUnique(index, element, rival);
  claims.add(claim, element.id);
}

/** Adds new elements in any order, with the checks of `addVertex` and `addEdge`. */
export class Loader {
  readonly counts: LoadCounts = { vertices: 0, edges: 0 };
  readonly #bulk: BulkWrite;
  readonly #known: Record<Kind, SpillingMap>;
  readonly #claims: SpillingMap;
  readonly #hasStored: Record<Kind, boolean>;
  /** Vertices that edges have named and that have not come, with the place of the first such edge. */
  readonly #awaited = new Map<string, Incoming['place']>();

  constructor(bulk: BulkWrite) {
    const { source } = bulk.editor;
    this.#bulk = bulk;
    this.#known = { vertex: bulk.newMap(), edge: bulk.newMap() };
    this.#claims = bulk.newMap();
    this.#hasStored = { vertex: source.tally(Tally.all('vertex')) > 0, edge: source.tally(Tally.all('edge')) > 0 };
  }

  async load(
    batches: AsyncIterable<readonly Incoming[]>,
    onProgress?: (counts: LoadCounts) => void,
  ): Promise<LoadCounts> {
    for await (const batch of batches) {
      for (const incoming of batch) {
        try {
          this.#add(incoming);
        } catch (error) {
          throw placed(error, incoming.place);
        }
      }
      if (this.#awaited.size > MAX_AWAITED) this.#refuseAwaited('; if it comes later, put the vertices first');
      onProgress?.({ ...this.counts });
      await this.#bulk.makeRoom();
    }
    this.#refuseAwaited('');
    return this.counts;
  }

  #add({ element, hasOwnId, place }: Incoming): void {
    const { editor } = this.#bulk;
    const kind = kindOf(element);
    if (hasOwnId) {
      if (this.#exists(kind, element.id)) throw idExists(element);
      this.#known[kind].add(element.id);
    }
    editor.checkConstraints(element);
    for (const index of editor.header.indexes) claimValue(this.#claims, index, element);
    if (isEdge(element)) this.#awaitEnds(element, place);
    else this.#awaited.delete(element.id);
    editor.put(element);
    this.counts[kind === 'edge' ? 'edges' : 'vertices']++;
  }

  #awaitEnds({ from, to }: Edge, place: Incoming['place']): void {
    for (const end of [from, to]) {
      // An end that is linked has been checked, and asking that spares a visit to a second large map.
      if (!this.#bulk.hasLinked(end) && !this.#exists('vertex', end) && !this.#awaited.has(end))
        this.#awaited.set(end, place);
    }
  }

  #exists(kind: Kind, id: string): boolean {
    if (this.#known[kind].has(id)) return true;
    if (!this.#hasStored[kind] || !this.#bulk.editor.source.has(kind, id)) return false;
    this.#known[kind].add(id);
    return true;
  }

  #refuseAwaited(advice: string): void {
    for (const [id, place] of this.#awaited) {
      const others = this.#awaited.size > 1 ? ` (${this.#awaited.size} vertices are missing in all)` : '';
      const reason = `this edge names the vertex ${excerpt(id)}, which does not exist${others}${advice}`;
      throw placed(new MoraineError('NO_SUCH_VERTEX', reason), place);
    }
  }
}
