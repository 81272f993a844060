import { type GraphStorage, QueryTerms, type RdfStorage } from '@moraine/graph/internal';
import type { QuadBatch } from '@moraine/rdf';
import {
  type Extensions,
  type QuadSource,
  type QueryOptions,
  type StaticData,
  Statistics,
  type Terms,
  translated,
  unionOf,
  withGraphs,
  withHiddenGraphs,
} from '@moraine/sparql';
import { MemoryData } from './memory-data.ts';

export interface Stores {
  readonly rdf: RdfStorage;
  readonly graph: GraphStorage;
}

/** What one query sees of the static data, and what it has besides. */
export interface StaticScope {
  /** From FROM and FROM NAMED. */
  readonly graphs: QueryOptions['dataset'];
  /** A query that outlives the process must not depend on what is only in its memory. */
  readonly seesMemory: boolean;
  /** These two are filled before the query's first evaluation. */
  readonly baseline: MemoryData;
  history?: { readonly storage: RdfStorage; readonly names: readonly string[] };
}

/** All static data: what was added in memory, the RDF store, and the property graph's RDF view. Nothing is copied. */
export class StaticWorld {
  /** Goes up with every change. */
  version = 0;
  readonly #memory = new MemoryData();
  #stores: Stores | undefined;
  readonly #extensions: Extensions;
  readonly #noteChange = (): void => {
    this.version++;
  };

  constructor(stores: Stores | undefined, extensions: Extensions) {
    this.#stores = stores;
    this.#extensions = extensions;
    stores?.rdf.listeners.add(this.#noteChange);
    stores?.graph.listeners.add(this.#noteChange);
  }

  change(batches: readonly QuadBatch[], how: 'add' | 'delete'): void {
    this.#memory.change(batches, how);
    this.#noteChange();
  }

  /** Puts other stores, which do not change, in place of the present ones. */
  replace(stores: Stores | undefined): void {
    this.close();
    this.#stores = stores;
    this.#noteChange();
  }

  dataFor(scope: StaticScope): StaticData {
    return { key: JSON.stringify(scope.graphs ?? null), open: () => this.#open(scope) };
  }

  close(): void {
    this.#stores?.rdf.listeners.delete(this.#noteChange);
    this.#stores?.graph.listeners.delete(this.#noteChange);
  }

  #open({ graphs, seesMemory, baseline, history }: StaticScope): ReturnType<StaticData['open']> {
    const stored = this.#stores?.rdf.read();
    const past = history?.storage.read();
    const view = this.#stores?.graph.exists ? this.#stores.graph.readRdf() : undefined;
    // The ids are those of the part that is likely the largest. The others are translated as they are read.
    const terms = new QueryTerms((past ?? stored)?.dictionary);
    const seen = (part: { quads: QuadSource; terms: Terms }): QuadSource => translated(part.quads, part.terms, terms);
    const parts: QuadSource[] = [];
    if (stored?.dictionary)
      parts.push(past ? seen({ quads: stored.quads, terms: new QueryTerms(stored.dictionary) }) : stored.quads);
    if (view) parts.push(seen(view));
    if (seesMemory && !this.#memory.isEmpty) parts.push(seen(this.#memory));
    const isStoreAlone = stored?.dictionary && parts.length === 1 && !past && baseline.isEmpty;
    const statistics = isStoreAlone ? (this.#stores as Stores).rdf.statistics : new Statistics();

    const chosen = withGraphs({ quads: unionOf(parts), terms, statistics, extensions: this.#extensions }, graphs);
    let quads = baseline.isEmpty ? chosen.quads : unionOf([chosen.quads, seen(baseline)]);
    if (past && history)
      quads = withHiddenGraphs(
        quads,
        past.quads,
        history.names.map((name) => terms.idOf(`<${name}>`)),
      );
    const close = (): void => {
      for (const part of [stored, past, view]) part?.close();
    };
    return { ...chosen, quads, close };
  }
}
