import type { DatasetClause, Pattern, PatternOf, Select } from '../algebra/algebra.ts';
import { VolatileFunctions } from '../expressions/volatile-functions.ts';
import type { Environment } from '../once/context.ts';
import { DatasetSource } from '../source/dataset-source.ts';
import type { QuadSource } from '../source/quad-source.ts';
import type { Statistics } from '../source/statistics.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import type { Terms } from '../values/terms.ts';
import type { Control, QueryOptions } from './control.ts';
import type { Extensions } from './extensions.ts';
import { callService, servicesIn } from './remote.ts';

/** What a store gives a query: one unchanging state of its data. */
export interface Dataset<Quads extends QuadSource = QuadSource> {
  readonly quads: Quads;
  readonly terms: Terms;
  readonly statistics: Statistics;
  readonly extensions: Extensions;
}

export async function prepareEnvironment(
  source: QuerySource,
  select: Select,
  clause: DatasetClause | undefined,
  dataset: Dataset,
  control: Control,
): Promise<Environment> {
  const services = new Map<Pattern, PatternOf<'values'>>();
  for (const service of servicesIn(select)) services.set(service, await callService(control, source, service));
  const { options, budget } = control;
  const chosen = withGraphs(dataset, options.dataset ?? (clause && graphsOfClause(clause)));
  return {
    ...chosen,
    source,
    services,
    budget,
    volatile: new VolatileFunctions(Date.now()),
    optimise: options.planner ?? true,
  };
}

export function graphsOfClause(clause: DatasetClause): QueryOptions['dataset'] {
  return { default: clause.default.map(({ value }) => value), named: clause.named.map(({ value }) => value) };
}

/** The part of a dataset that FROM and FROM NAMED choose. Without them, all of it. */
export function withGraphs(dataset: Dataset, graphs: QueryOptions['dataset']): Dataset {
  const { quads, terms, statistics, extensions } = dataset;
  if (!graphs) return { quads, terms, statistics, extensions };
  const idsOf = (iris: readonly string[] = []): number[] => iris.map((iri) => terms.idOf(`<${iri}>`));
  const chosen = new DatasetSource(quads, idsOf(graphs.default), idsOf(graphs.named));
  return { quads: chosen, terms, statistics: statistics.within(JSON.stringify(graphs)), extensions };
}
