import type { Expression, Pattern, PatternOf } from '../algebra/algebra.ts';
import { describeExpression } from '../algebra/describe.ts';
import { existsPatternsOf, mentionedVariables, unique, variablesOfExpression } from '../algebra/variables.ts';
import { ExpressionCompiler } from '../expressions/compile.ts';
import { FILTER_SELECTIVITY } from './estimator.ts';
import { Pipeline, type Surroundings } from './pipeline.ts';
import type { Planner } from './planner.ts';
import { acceptsRows } from './scoping.ts';
import { markExistence } from './steps/dependent.ts';
import { extend, filter, type Prefetch } from './steps/row-wise.ts';

/** The variables whose terms, and not only whose ids, an expression reads. */
function decodedVariables(expression: Expression): string[] {
  if (expression.type === 'variable') return [expression.name];
  return expression.type === 'call' && expression.name !== 'BOUND' ? expression.args.flatMap(decodedVariables) : [];
}

/** Makes ready what expressions need: columns for their variables, and the answer to each EXISTS in them. */
export function prepareExpressions(
  planner: Planner,
  expressions: readonly Expression[],
  around: Surroundings,
  pipeline: Pipeline,
): Prefetch {
  const { context } = planner;
  context.columnsOf(expressions.flatMap(variablesOfExpression));
  for (const pattern of expressions.flatMap(existsPatternsOf)) {
    const passedIn = mentionedVariables(pattern).filter((variable) => pipeline.possible.has(variable));
    const inner = planner.plan(
      pattern,
      { graph: around.graph, passedIn, wantsFewRows: passedIn.length === 0 },
      new Pipeline(pipeline),
    );
    const column = context.column(context.newVariable());
    context.existsColumns.set(pattern, column);
    pipeline.add(() => 'exists', markExistence(inner.step, column), { inner: [inner], keepsOrder: true });
  }
  const decoded = context.columnsOf(unique(expressions.flatMap(decodedVariables)));
  return (rows) => context.terms.prefetch?.(rows, decoded);
}

export function planFilter(planner: Planner, condition: Expression, around: Surroundings, pipeline: Pipeline): void {
  const prefetch = prepareExpressions(planner, [condition], around, pipeline);
  const test = new ExpressionCompiler(planner.context, planner.context.columns).toTest(condition);
  pipeline.add(() => `filter ${describeExpression(condition)}`, filter(test, prefetch), {
    fanOut: FILTER_SELECTIVITY,
    keepsOrder: true,
  });
}

export function planExtend(
  planner: Planner,
  last: PatternOf<'extend'>,
  around: Surroundings,
  pipeline: Pipeline,
): void {
  const { context } = planner;
  const isJoinedIn = (variable: string): boolean =>
    pipeline.possible.has(variable) && !around.passedIn.includes(variable);
  const binds = [last];
  // An EXISTS is answered before the step, so only the first BIND of a step may have one.
  const joinsStep = (input: Pattern): input is PatternOf<'extend'> =>
    input.type === 'extend' &&
    existsPatternsOf(binds[0].expression).length === 0 &&
    (pipeline.isAtStart || acceptsRows(input, isJoinedIn));
  for (let { input } = last; joinsStep(input); { input } = input) binds.unshift(input);

  planner.plan(binds[0].input, around, pipeline);
  const columns = context.columnsOf(binds.map(({ variable }) => variable));
  const prefetch = prepareExpressions(
    planner,
    binds.map(({ expression }) => expression),
    around,
    pipeline,
  );
  const compiler = new ExpressionCompiler(context, context.columns);
  const assignments = binds.map(({ expression }, i) => ({ column: columns[i], compute: compiler.toId(expression) }));
  const describe = (): string =>
    `bind ${binds.map(({ variable, expression }) => `${describeExpression(expression)} as ?${variable}`).join(', ')}`;
  pipeline.add(
    describe,
    extend(assignments, () => context.environment.volatile.beginSolution(), prefetch),
    { keepsOrder: true },
  );
}
