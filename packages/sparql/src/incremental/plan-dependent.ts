/** OPTIONAL, MINUS and EXISTS. Each asks, for every distinct key of its left side, which solutions its right side has. */
import type { Expression, Pattern, PatternOf } from '../algebra/algebra.ts';
import { call } from '../algebra/translate-expression.ts';
import {
  certainVariables,
  existsPatternsOf,
  mentionedVariables,
  variablesInScope,
  variablesOfExpression,
} from '../algebra/variables.ts';
import type { ActiveGraph } from '../once/context.ts';
import type { Node } from './circuit.ts';
import { also, among, type Needed } from './columns.ts';
import { planConjunction } from './plan-conjunction.ts';
import type { Planner } from './planner.ts';

interface Demand {
  /** The left side, with a ticket in its last column. */
  readonly ticketed: Node;
  readonly ticket: string;
  /** Each key once, with its ticket. */
  readonly keys: Node;
}

function demandOf({ nodes }: Planner, rows: Node, keyColumns: readonly string[]): Demand {
  const ticketed = nodes.ticket(rows, keyColumns);
  const ticket = ticketed.columns.at(-1) as string;
  return { ticketed, ticket, keys: nodes.distinct(nodes.project(ticketed, [...keyColumns, ticket]), 'distinct keys') };
}

/** As the one part of a join, a pattern's own filter does not see what it is joined with. */
function alone(pattern: Pattern): Pattern {
  return { type: 'join', inputs: [pattern] };
}

/** Adds a column with the answer to each EXISTS in the expressions. */
export function withExistsAnswered(
  planner: Planner,
  input: Node,
  expressions: readonly Expression[],
  graph: ActiveGraph,
): Node {
  let rows = input;
  for (const pattern of expressions.flatMap(existsPatternsOf)) {
    const passedIn = among(input.columns, new Set(mentionedVariables(pattern)));
    const { ticketed, ticket, keys } = demandOf(planner, rows, passedIn);
    rows = planner.nodes.mark(
      'exists',
      ticketed,
      planConjunction(planner, pattern, graph, new Set([ticket]), { rows: keys, passedIn }),
    );
    planner.nodes.existsColumns.set(pattern, rows.columns.at(-1) as string);
  }
  return rows;
}

export function planFilter(
  planner: Planner,
  input: Node,
  condition: Expression,
  graph: ActiveGraph,
  needed: Needed,
): Node {
  return planner.nodes.filter(
    withExistsAnswered(planner, input, [condition], graph),
    condition,
    among(input.columns, needed),
  );
}

export function planOptional(
  planner: Planner,
  pattern: PatternOf<'optional'>,
  graph: ActiveGraph,
  needed: Needed,
): Node {
  const { nodes } = planner;
  const { left, right, condition } = pattern;
  const read = [...variablesInScope(right), ...variablesOfExpression(condition)];
  const rows = planner.plan(left, graph, also(needed, read));
  const { ticketed, ticket, keys } = demandOf(planner, rows, among(rows.columns, new Set(read)));
  const wanted = also(needed, [ticket]);
  const joined = planConjunction(planner, alone(right), graph, also(wanted, variablesOfExpression(condition)), {
    rows: keys,
    passedIn: [],
  });
  const solutions = condition ? planFilter(planner, joined, condition, graph, wanted) : joined;

  const columns = among(variablesInScope(pattern), needed);
  // The solutions carry the key's variables, so the ticket is all that the two sides need to share.
  const rest = nodes.project(
    ticketed,
    among(ticketed.columns, wanted).filter((name) => name === ticket || !solutions.columns.includes(name)),
  );
  const unmatched = nodes.unmatched('without a match', nodes.mark('', ticketed, solutions), columns);
  return nodes.union('optional', [nodes.join(rest, solutions, columns), unmatched], columns);
}

export function planMinus(
  planner: Planner,
  { left, right }: PatternOf<'minus'>,
  graph: ActiveGraph,
  needed: Needed,
): Node {
  const { nodes } = planner;
  const shared = variablesInScope(left).filter((name) => variablesInScope(right).includes(name));
  const rows = planner.plan(left, graph, also(needed, shared));
  if (shared.length === 0) return rows;
  const { ticketed, ticket, keys } = demandOf(planner, rows, shared);
  let removals: Node;
  if (shared.some((name) => certainVariables(left).includes(name) && certainVariables(right).includes(name))) {
    removals = planConjunction(planner, alone(right), graph, new Set([ticket]), { rows: keys, passedIn: [] });
  } else {
    // A solution removes a row only if both bind some variable, so each side notes which ones it does before they merge.
    const variable = (name: string): Expression => ({ type: 'variable', name });
    const noting =
      (side: string) =>
      (node: Node, name: string): Node =>
        nodes.extend(node, node.columns, `#${side}${name}`, call('BOUND', variable(name)));
    const sides = [
      shared.reduce(noting('left'), keys),
      shared.reduce(noting('right'), nodes.project(planner.plan(right, graph, new Set(shared)), shared)),
    ];
    const both = nodes.join(
      sides[0],
      sides[1],
      sides.flatMap(({ columns }) => columns).filter((name) => !shared.includes(name)),
    );
    const overlap = call(
      '||',
      ...shared.map((name) => call('&&', variable(`#left${name}`), variable(`#right${name}`))),
    );
    removals = nodes.filter(both, overlap, [ticket]);
  }
  return nodes.unmatched('minus', nodes.mark('', ticketed, removals), among(rows.columns, needed));
}
