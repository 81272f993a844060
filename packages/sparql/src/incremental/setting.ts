import { Budget, DEFAULT_MEMORY_LIMIT } from '../execution/budget.ts';
import type { Dataset } from '../execution/environment.ts';
import type { Extensions } from '../execution/extensions.ts';
import { VolatileFunctions } from '../expressions/volatile-functions.ts';
import type { Environment } from '../once/context.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import type { Terms } from '../values/terms.ts';

/** Data that is read where it lies. When it changes, the views that read it must be planned again. */
export interface StaticData {
  /** Equal for queries that see the same data. */
  readonly key: string;
  /** The data as it is now, with ids of its own that are good until `close`. */
  open(): Dataset & { close(): void };
}

/** What a continuous query is planned against. */
export interface Setting {
  readonly source: QuerySource;
  readonly terms: Terms;
  readonly extensions: Extensions;
  /** The IRIs of the graphs that change, in the order of `DatasetChanges.graphs`. All other graphs are static. */
  readonly changingGraphs: readonly string[];
  readonly staticData: StaticData;
}

/** For evaluating a part of a continuous query once. */
export function environmentFor({ source }: Setting, dataset: Dataset, time: number): Environment {
  const { quads, terms, statistics, extensions } = dataset;
  const budget = new Budget(DEFAULT_MEMORY_LIMIT);
  return {
    source,
    quads,
    terms,
    statistics,
    extensions,
    budget,
    volatile: new VolatileFunctions(time),
    services: new Map(),
    optimise: true,
  };
}
