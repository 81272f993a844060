import type { PatternOf } from '../algebra/algebra.ts';
import { describeTriple, describeVariables } from '../algebra/describe.ts';
import { Rows } from '../rows/rows.ts';
import { COST, variablesOfPart } from './join-order.ts';
import { PathWalker } from './path-walker.ts';
import type { Pipeline, Surroundings } from './pipeline.ts';
import type { Planner } from './planner.ts';
import { indexJoin } from './steps/index-join.ts';
import { mergeJoin } from './steps/merge-join.ts';
import { pathJoin } from './steps/path-join.ts';
import { values } from './steps/row-wise.ts';

/** Beyond this a pattern is looked up row by row even where hashing it would be faster, to keep memory bounded. */
const MOST_HASHED_QUADS = 1_000_000;
/** From this many rows on, a path to a constant is walked once, from the constant. */
const ROWS_TO_SHARE_A_WALK = 100;
const MOST_VALUES_TO_TRY_ALL = 8;

export function planTriple(
  planner: Planner,
  pattern: PatternOf<'triple'>,
  around: Surroundings,
  pipeline: Pipeline,
): void {
  const { context, estimator } = planner;
  const { quads, budget } = context.environment;
  const { graph } = around;
  const template = estimator.templateOf(pattern, graph);
  const fanOut = estimator.fanOut(pattern, graph, pipeline.certain);
  const shared = variablesOfPart({ pattern, graph }).filter((variable) => pipeline.possible.has(variable));
  const sortPosition = quads.sortPosition?.(template.shape);
  const sortedBy = sortPosition === undefined ? undefined : context.columns[template.columns[sortPosition]];
  const describe = (method: string) => () => `${method} ${describeTriple(pattern, graph)}`;

  if (pipeline.isAtStart) {
    pipeline.add(describe('scan'), indexJoin(quads, template), { fanOut });
    if (shared.length === 0) pipeline.sortedBy = sortedBy;
    return;
  }
  const lookingUp = pipeline.rows * (COST.seek + fanOut);
  const size = pipeline.rows <= 1 ? Number.POSITIVE_INFINITY : estimator.fanOut(pattern, graph, new Set());
  // A table would be filled anew whenever the rows' graph changes.
  const graphVaries = graph?.termType === 'Variable' && pipeline.certain.has(graph.value);
  const canHash = size <= MOST_HASHED_QUADS && !around.wantsFewRows && !graphVaries;
  if (sortedBy !== undefined && sortedBy === pipeline.sortedBy && shared.length === 1 && size < lookingUp) {
    pipeline.add(describe(`merge join on ?${sortedBy}:`), mergeJoin(quads, template, sortPosition as number, budget), {
      fanOut,
      keepsOrder: true,
    });
  } else if (canHash && size * COST.hashBuild + pipeline.rows * COST.hashProbe < lookingUp) {
    // For one triple pattern, passing a variable in and joining on it are the same.
    planner.planApart(pattern, { ...around, passedIn: [] }, pipeline);
  } else {
    pipeline.add(describe('index join'), indexJoin(quads, template), { fanOut });
  }
}

export function planPath(planner: Planner, pattern: PatternOf<'path'>, around: Surroundings, pipeline: Pipeline): void {
  const { context } = planner;
  const { quads, terms, budget } = context.environment;
  const { subject, path, object } = pattern;
  const ends = [subject, object].filter(({ termType }) => termType === 'Variable');
  const isUnjoined = !ends.some(({ value }) => pipeline.possible.has(value));
  if (!pipeline.isAtStart && (isUnjoined || (ends.length === 1 && pipeline.rows >= ROWS_TO_SHARE_A_WALK))) {
    planner.planApart(pattern, around, pipeline);
    return;
  }
  const step = pathJoin(
    path,
    context.template(subject, undefined, object, around.graph),
    (graph) => new PathWalker(quads, terms, budget, graph),
  );
  const fanOut = planner.estimator.fanOut(pattern, around.graph, pipeline.certain);
  pipeline.add(() => `walk ${describeTriple(pattern, around.graph)}`, step, { fanOut });
}

export function planValues(
  planner: Planner,
  pattern: PatternOf<'values'>,
  around: Surroundings,
  pipeline: Pipeline,
): void {
  const { context } = planner;
  const { variables, rows } = pattern;
  if (!pipeline.isAtStart && rows.length > MOST_VALUES_TO_TRY_ALL) {
    planner.planApart(pattern, { ...around, passedIn: [] }, pipeline);
    return;
  }
  const solutions = new Rows(variables.length);
  for (const row of rows)
    solutions.appendCopy(
      Int32Array.from(row, (term) => (term ? context.idOf(term) : 0)),
      0,
      1,
    );
  const fanOut = planner.estimator.fanOut(pattern, around.graph, pipeline.certain);
  pipeline.add(() => `values ${describeVariables(variables)}`, values(solutions, context.columnsOf(variables)), {
    fanOut,
  });
}
