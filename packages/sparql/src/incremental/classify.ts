/** What the planner needs to know of a pattern before it picks a way to keep it current. */
import type { Expression, Pattern } from '../algebra/algebra.ts';
import { isVolatile } from '../algebra/conjunction.ts';
import { childrenOf, expressionsOf, inputsOf } from '../algebra/variables.ts';
import type { ActiveGraph } from '../once/context.ts';
import { acceptsRows } from '../once/scoping.ts';

function usesClock(expression: Expression): boolean {
  return expression.type === 'call' && (expression.name === 'NOW' || expression.args.some(usesClock));
}

/** Whether the pattern's own expressions can give another value for the same row at a later step. */
export function hasVolatileExpression(pattern: Pattern): boolean {
  return expressionsOf(pattern).some((expression) => isVolatile(expression) || usesClock(expression));
}

export class Classifier {
  readonly #changingGraphs: readonly string[];
  readonly #known = [new WeakMap<Pattern, boolean>(), new WeakMap<Pattern, boolean>()];

  constructor(changingGraphs: readonly string[]) {
    this.#changingGraphs = changingGraphs;
  }

  isWindow(graph: ActiveGraph): boolean {
    return graph?.termType === 'NamedNode' && this.#changingGraphs.includes(graph.value);
  }

  /** Whether a pattern's solutions can change while the static data does not. */
  isLive(pattern: Pattern, graph: ActiveGraph): boolean {
    const inWindow = this.isWindow(graph);
    const known = this.#known[Number(inWindow)];
    if (!known.has(pattern)) {
      const innerGraph = pattern.type === 'graph' ? pattern.name : graph;
      const isLeaf = pattern.type === 'triple' || pattern.type === 'path';
      known.set(
        pattern,
        isLeaf
          ? inWindow
          : hasVolatileExpression(pattern) || childrenOf(pattern).some((child) => this.isLive(child, innerGraph)),
      );
    }
    return known.get(pattern) as boolean;
  }
}

/** Whether joining with rows afterwards gives what EXISTS gives by passing their variables in. */
export function joinsAsIfPassedIn(pattern: Pattern, passedIn: readonly string[]): boolean {
  if (pattern.type === 'select' || passedIn.length === 0) return true;
  return (
    acceptsRows(pattern, (variable) => passedIn.includes(variable)) &&
    inputsOf(pattern).every((input) => joinsAsIfPassedIn(input, passedIn))
  );
}
