import type { PatternTerm, QuadPattern } from '../algebra/algebra.ts';
import { RowTable } from '../rows/row-table.ts';
import { Rows } from '../rows/rows.ts';
import { DEFAULT_GRAPH, MATCH_WIDTH, QUAD_WIDTH, Shape } from '../source/quad-source.ts';
import type { Terms } from '../values/terms.ts';
import { textOfValue } from '../values/value.ts';
import type { PlanContext } from './context.ts';
import type { Plan } from './plan.ts';
import { PAUSE } from './step.ts';

type Filler = (cells: Int32Array, base: number, blankNodes: Map<string, number>) => number;

function fillerFor(term: PatternTerm | undefined, context: PlanContext): Filler {
  const { terms, volatile } = context.environment;
  if (term?.termType === 'Variable') {
    const column = context.columns.indexOf(term.value);
    return (cells, base) => (column < 0 ? 0 : cells[base + column]);
  }
  if (term?.termType === 'BlankNode') {
    return (_cells, _base, blankNodes) => {
      if (!blankNodes.has(term.value)) blankNodes.set(term.value, terms.idOf(textOfValue(volatile.newBlankNode())));
      return blankNodes.get(term.value) as number;
    };
  }
  const id = term ? context.idOf(term) : DEFAULT_GRAPH;
  return () => id;
}

/** Whether three ids are all bound, and of the kinds that RDF allows in their places. */
export function isTriple([subject, predicate, object]: Int32Array, terms: Terms): boolean {
  return subject !== 0 && object !== 0 && terms.textOf(subject)[0] !== '"' && terms.textOf(predicate)[0] === '<';
}

/** Makes quads of a template for each batch of solutions. Those with an unbound or misplaced term are left out. */
export function templateFiller(template: readonly QuadPattern[], context: PlanContext): (solutions: Rows) => Rows {
  const { terms } = context;
  const positionsOf = ({ subject, predicate, object, graph }: QuadPattern) => [subject, predicate, object, graph];
  const fillers = template.map((quad) => positionsOf(quad).map((term) => fillerFor(term, context)));
  const checked = template.flatMap(({ subject, predicate, graph }) => [subject, predicate, graph]);
  const checkedColumns = [
    ...new Set(checked.map((term) => (term?.termType === 'Variable' ? context.columns.indexOf(term.value) : -1))),
  ];
  const quad = new Int32Array(QUAD_WIDTH);
  const blankNodes = new Map<string, number>();

  return (solutions) => {
    const { cells, length, width } = solutions;
    const quads = new Rows(QUAD_WIDTH);
    terms.prefetch?.(
      solutions,
      checkedColumns.filter((column) => column >= 0),
    );
    for (let i = 0; i < length; i++) {
      if (blankNodes.size > 0) blankNodes.clear();
      for (const [which, fill] of fillers.entries()) {
        for (let position = 0; position < QUAD_WIDTH; position++)
          quad[position] = fill[position](cells, i * width, blankNodes);
        const graphFits = !template[which].graph || (quad[3] !== 0 && terms.textOf(quad[3])[0] !== '"');
        if (graphFits && isTriple(quad, terms)) quads.appendCopy(quad, 0, 1);
      }
    }
    return quads;
  };
}

/** The triples of CONSTRUCT, each once. */
export function* construct(plan: Plan, template: readonly QuadPattern[]): Generator<Rows> {
  const fill = templateFiller(template, plan.context);
  const meter = plan.context.environment.budget.meter('CONSTRUCT');
  const seen = new RowTable(3);
  const output = new Rows(3);
  for (const solutions of plan.solutions()) {
    const { cells, length } = fill(solutions);
    for (let at = 0; at < length * QUAD_WIDTH; at += QUAD_WIDTH)
      if (seen.add(cells, at, 1) === 1) output.appendCopy(cells, at, 1);
    meter(seen.bytes);
    yield* output.flush();
  }
}

/** DESCRIBE: the triples of the default graph about each resource, and about the blank nodes that those lead to. */
export function* describe(
  plan: Plan,
  resources: readonly PatternTerm[],
  variables: readonly string[],
): Generator<Rows> {
  const { context } = plan;
  const { quads, terms, budget } = context.environment;
  const meter = budget.meter('DESCRIBE');
  const seen = new RowTable(1);
  const probe = new Int32Array(QUAD_WIDTH);
  let waiting = new Rows(QUAD_WIDTH);
  const want = (id: number): void => {
    probe[0] = id;
    if (id !== 0 && seen.add(probe, 0, 1) === 1) waiting.appendCopy(probe, 0, 1);
  };

  function* describeWaiting(): Generator<Rows> {
    const output = new Rows(3);
    while (waiting.length > 0) {
      const probes = waiting;
      waiting = new Rows(QUAD_WIDTH);
      for (const matches of quads.match(Shape.SUBJECT, probes)) {
        terms.prefetch?.(matches, [2]);
        for (let at = 0; at < matches.length * MATCH_WIDTH; at += MATCH_WIDTH) {
          output.appendCopy(matches.cells, at, 1);
          if (terms.textOf(matches.cells[at + 2])[0] === '_') want(matches.cells[at + 2]);
        }
        meter(seen.bytes);
        yield* output.flush();
      }
    }
    yield PAUSE;
  }

  for (const resource of resources) if (resource.termType !== 'Variable') want(context.idOf(resource));
  yield* describeWaiting();
  const named =
    resources.length > 0
      ? resources.filter(({ termType }) => termType === 'Variable').map(({ value }) => value)
      : variables;
  const columns = named.map((variable) => context.columns.indexOf(variable)).filter((column) => column >= 0);
  for (const { cells, length, width } of columns.length > 0 ? plan.solutions() : []) {
    for (let i = 0; i < length; i++) for (const column of columns) want(cells[i * width + column]);
    yield* describeWaiting();
  }
}
