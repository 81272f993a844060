import type { PatternOf, Select } from '../algebra/algebra.ts';
import { describeGroup, describeOrder, describeSlice, describeVariables } from '../algebra/describe.ts';
import { variablesInScope } from '../algebra/variables.ts';
import { FILTER_SELECTIVITY } from './estimator.ts';
import type { Pipeline, Surroundings } from './pipeline.ts';
import { prepareExpressions } from './plan-expressions.ts';
import type { Planner } from './planner.ts';
import { group } from './steps/group.ts';
import { select } from './steps/select.ts';
import { sort } from './steps/sort.ts';

const FEW_ROWS = 1000;

export function planGroup(
  planner: Planner,
  pattern: PatternOf<'group'>,
  around: Surroundings,
  pipeline: Pipeline,
): void {
  const { context } = planner;
  const { keys, aggregates } = pattern;
  const inner = planner.plan(pattern.input, { ...around, wantsFewRows: false }, pipeline.branch());
  const decoded = aggregates.flatMap(({ name, argument }) =>
    !argument || (name === 'COUNT' && argument.type === 'variable') ? [] : [argument],
  );
  const prefetch = prepareExpressions(planner, decoded, around, inner);
  context.columnsOf(variablesInScope(pattern));
  const step = group(
    { input: inner.step, keys, aggregates, columns: context.columns, prefetch },
    context,
    context.environment.budget,
  );
  const fanOut = keys.length > 0 ? inner.rows * FILTER_SELECTIVITY : 1;
  pipeline.add(() => describeGroup(keys, aggregates), step, { fanOut, inner: [inner] });
}

export function planSelect(planner: Planner, pattern: Select, around: Surroundings, pipeline: Pipeline): void {
  const { context } = planner;
  const { budget } = context.environment;
  const { order, variables, distinct, offset, limit } = pattern;
  const wantsFewRows = order.length === 0 && offset + limit <= FEW_ROWS;
  const inner = planner.plan(pattern.input, { ...around, wantsFewRows }, pipeline.branch());
  if (order.length > 0) {
    const keys = order.map(({ variable, descending }) => ({ column: context.column(variable), descending }));
    const wanted = distinct ? Number.POSITIVE_INFINITY : offset + limit;
    const method = Number.isFinite(wanted) ? `keep the first ${wanted} by` : 'sort by';
    inner.add(() => `${method} ${describeOrder(pattern)}`, sort(keys, wanted, context.terms, budget));
  }
  const describe = (): string =>
    `select ${distinct ? 'distinct ' : ''}${describeVariables(variables)}`.trimEnd() + describeSlice(pattern);
  pipeline.add(describe, select(inner.step, context.columnsOf(variables), pattern, budget), {
    fanOut: Math.min(inner.rows, limit),
    inner: [inner],
  });
}
