import { type EventBatch, TermDictionary, type TermHolder } from '@moraine/rdf/internal';
import { DictionaryTerms, type Extensions } from '@moraine/sparql';
import type { QueryLimits } from '../limits.ts';
import { internQuads } from '../static/memory-data.ts';
import type { StaticWorld } from '../static/static-world.ts';

/** What all of an engine's queries share: term ids, users' functions, and static data. */
export class Workspace {
  readonly dictionary = new TermDictionary();
  readonly terms = new DictionaryTerms(this.dictionary);
  readonly extensions: Extensions;
  readonly world: StaticWorld;
  readonly limits: QueryLimits;
  readonly holders = new Set<TermHolder>();
  /** A batch is used in many pieces and by many timelines, which share its ids until a sweep. */
  #interned = new WeakMap<EventBatch, Int32Array>();
  readonly #everInterned = new WeakSet<EventBatch>();
  /** It is most likely still being used, so it outlasts one sweep. */
  #newest: [EventBatch, Int32Array] | undefined;

  constructor(extensions: Extensions, world: StaticWorld, limits: QueryLimits) {
    this.extensions = extensions;
    this.world = world;
    this.limits = { ...limits };
  }

  intern(batch: EventBatch): Int32Array {
    let quads = this.#interned.get(batch);
    if (quads) return quads;
    // Else a few large batches that are used in turn would be swept and interned again at every instant.
    if (this.#everInterned.has(batch)) this.dictionary.postponeSweep(batch.termList);
    quads = internQuads(batch, this.dictionary);
    this.#interned.set(batch, quads);
    this.#everInterned.add(batch);
    this.#newest = [batch, quads];
    return quads;
  }

  /** Call it between steps only. */
  reclaimTerms(): void {
    if (this.dictionary.sweepIsDue) this.sweep();
  }

  sweep(): void {
    const newest = this.#newest;
    const markTerms = (inUse: Uint8Array): void => {
      const quads = newest?.[1];
      for (let i = 0; quads && i < quads.length; i++) inUse[quads[i]] = 1;
    };
    this.dictionary.sweep([...this.holders, { markTerms }]);
    this.#interned = new WeakMap(newest && [newest]);
    this.#newest = undefined;
  }
}
