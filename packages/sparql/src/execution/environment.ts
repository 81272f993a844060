import type { DatasetClause, Pattern, PatternOf, Select } from '../algebra/algebra.ts';
import { VolatileFunctions } from '../expressions/volatile-functions.ts';
import type { Environment } from '../once/context.ts';
import { DatasetSource } from '../source/dataset-source.ts';
import type { QuadSource } from '../source/quad-source.ts';
import type { Statistics } from '../source/statistics.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import type { Terms } from '../values/terms.ts';
import type { Control } from './control.ts';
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
  const { terms, extensions } = dataset;
  const chosen =
    control.options.dataset ??
    (clause && { default: clause.default.map(({ value }) => value), named: clause.named.map(({ value }) => value) });
  const idsOf = (iris: readonly string[] = []): number[] => iris.map((iri) => terms.idOf(`<${iri}>`));
  return {
    source,
    terms,
    extensions,
    services,
    quads: chosen ? new DatasetSource(dataset.quads, idsOf(chosen.default), idsOf(chosen.named)) : dataset.quads,
    statistics: chosen ? dataset.statistics.within(JSON.stringify(chosen)) : dataset.statistics,
    budget: control.budget,
    volatile: new VolatileFunctions(Date.now()),
    optimise: control.options.planner ?? true,
  };
}
