import type { Expression, Pattern } from '../algebra/algebra.ts';
import { type Conjunct, isVolatile, toConjunction } from '../algebra/conjunction.ts';
import { impliedValues, pushFilters } from '../algebra/push-filters.ts';
import { allOf } from '../algebra/translate-pattern.ts';
import { certainVariables, variablesAmong, variablesOfExpression } from '../algebra/variables.ts';
import { orderBySize } from './join-order.ts';
import type { Pipeline, Surroundings } from './pipeline.ts';
import { planFilter } from './plan-expressions.ts';
import type { Planner } from './planner.ts';
import { isPlainGraphPattern } from './scoping.ts';

/** Joins and filters: the parts in order of size, and each condition as soon as its variables are bound. */
export function planConjunction(planner: Planner, root: Pattern, around: Surroundings, pipeline: Pipeline): void {
  if (!planner.optimise) {
    if (root.type === 'join') for (const input of root.inputs) planner.plan(input, around, pipeline);
    if (root.type === 'filter') planFilter(planner, root.condition, around, planner.plan(root.input, around, pipeline));
    return;
  }
  const { parts, conditions } = pushFilters(toConjunction(root, ({ input }) => isPlainGraphPattern(input)));
  const implied = conditions.flatMap((condition) => impliedValues(condition, certainVariables(root)));
  const located = [...parts, ...implied.map((pattern) => ({ pattern, graph: undefined }))].map(
    ({ pattern, graph }): Conjunct => ({ pattern, graph: graph ?? around.graph }),
  );

  let untested = conditions;
  const testThose = (isDue: (condition: Expression) => boolean): void => {
    const condition = allOf(untested.filter(isDue));
    untested = untested.filter((one) => !isDue(one));
    if (condition) planFilter(planner, condition, around, pipeline);
  };
  for (const { pattern, graph } of orderBySize(located, conditions, pipeline, planner.estimator)) {
    planner.plan(pattern, { ...around, graph }, pipeline);
    if (graph) pipeline.noteCertain(variablesAmong(graph));
    testThose((one) => !isVolatile(one) && variablesOfExpression(one).every((name) => pipeline.certain.has(name)));
  }
  testThose(() => true);
}
