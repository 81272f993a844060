import { type EventBatch, TermDictionary, type TermHolder } from '@moraine/rdf/internal';
import { DictionaryTerms, type Extensions } from '@moraine/sparql';
import { internQuads } from '../static/memory-data.ts';
import type { StaticWorld } from '../static/static-world.ts';

/** What all of an engine's queries share: term ids, users' functions, and static data. */
export class Workspace {
  readonly dictionary = new TermDictionary();
  readonly terms = new DictionaryTerms(this.dictionary);
  readonly extensions: Extensions;
  readonly world: StaticWorld;
  readonly holders = new Set<TermHolder>();
  /** A batch is used in many pieces and by many timelines, which share its ids until a sweep. */
  #interned = new WeakMap<EventBatch, Int32Array>();

  constructor(extensions: Extensions, world: StaticWorld) {
    this.extensions = extensions;
    this.world = world;
  }

  intern(batch: EventBatch): Int32Array {
    const quads = this.#interned.get(batch) ?? internQuads(batch, this.dictionary);
    this.#interned.set(batch, quads);
    return quads;
  }

  /** Call it between steps only. */
  reclaimTerms(): void {
    if (this.dictionary.sweepIsDue) this.sweep();
  }

  sweep(): void {
    this.dictionary.sweep(this.holders);
    this.#interned = new WeakMap();
  }
}
