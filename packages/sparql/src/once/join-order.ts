import type { Expression } from '../algebra/algebra.ts';
import type { Conjunct } from '../algebra/conjunction.ts';
import { variablesAmong, variablesInScope, variablesOfExpression } from '../algebra/variables.ts';
import { type Estimator, FILTER_SELECTIVITY } from './estimator.ts';

/** In units of one quad read in a scan. */
export const COST = { seek: 8, hashBuild: 1.6, hashProbe: 0.5 } as const;
/** Up to this many parts, each is tried as the first. */
const MOST_PARTS_TO_TRY_ALL = 12;
const NOTHING_BOUND: ReadonlySet<string> = new Set();

export function variablesOfPart({ pattern, graph }: Conjunct): readonly string[] {
  return graph?.termType === 'Variable'
    ? [...variablesInScope(pattern), ...variablesAmong(graph)]
    : variablesInScope(pattern);
}

/** Orders parts greedily, so that each next one gives the fewest rows, and keeps the cheapest of the orders tried. */
export function orderBySize(
  parts: readonly Conjunct[],
  conditions: readonly Expression[],
  before: { readonly certain: ReadonlySet<string>; readonly rows: number },
  estimator: Estimator,
): readonly Conjunct[] {
  if (parts.length < 2) return parts;
  const conditionVariables = conditions.map(variablesOfExpression);
  const candidates = parts.map((part) => ({
    part,
    variables: variablesOfPart(part),
    size: estimator.fanOut(part.pattern, part.graph, NOTHING_BOUND),
    fanOuts: new Map<string, number>(),
  }));
  type Candidate = (typeof candidates)[number];

  function fanOutOf({ part, variables, fanOuts }: Candidate, bound: ReadonlySet<string>): number {
    let key = '';
    for (const variable of variables) key += bound.has(variable) ? '1' : '0';
    let fanOut = fanOuts.get(key);
    if (fanOut === undefined) {
      const isNew = (variable: string): boolean => !bound.has(variable) && variables.includes(variable);
      const tested = conditionVariables.filter(
        (names) => names.some(isNew) && names.every((name) => variables.includes(name)),
      );
      fanOut = estimator.fanOut(part.pattern, part.graph, bound) * FILTER_SELECTIVITY ** tested.length;
      fanOuts.set(key, fanOut);
    }
    return fanOut;
  }

  function orderFrom(first: Candidate | undefined): { order: Conjunct[]; cost: number } {
    const waiting = new Set(candidates);
    const bound = new Set(before.certain);
    const order: Conjunct[] = [];
    let { rows } = before;
    let cost = 0;
    for (let next = first; waiting.size > 0; next = undefined) {
      if (!next) for (const one of waiting) if (!next || fanOutOf(one, bound) < fanOutOf(next, bound)) next = one;
      const chosen = next as Candidate;
      const found = rows * fanOutOf(chosen, bound);
      const isJoined = chosen.variables.some((variable) => bound.has(variable));
      const lookingUp = rows * (COST.seek + (isJoined ? 0 : chosen.size));
      cost += found + Math.min(lookingUp, chosen.size * COST.hashBuild + rows * COST.hashProbe);
      // An estimate of no rows is never trusted so far that what follows looks free.
      rows = Math.min(Math.max(found, 0.5), Number.MAX_SAFE_INTEGER);
      waiting.delete(chosen);
      order.push(chosen.part);
      for (const variable of chosen.variables) bound.add(variable);
    }
    return { order, cost };
  }

  const orders = (parts.length <= MOST_PARTS_TO_TRY_ALL ? candidates : [undefined]).map(orderFrom);
  return orders.reduce((best, order) => (order.cost < best.cost ? order : best)).order;
}
