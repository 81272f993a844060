import type { Expression, Pattern } from '../algebra/algebra.ts';
import { type Conjunct, isDecidedBy, toConjunction } from '../algebra/conjunction.ts';
import { pushFilters } from '../algebra/push-filters.ts';
import { allOf, filtered, join } from '../algebra/translate-pattern.ts';
import { certainVariables, variablesOfExpression } from '../algebra/variables.ts';
import type { ActiveGraph } from '../once/context.ts';
import { variablesOfPart } from '../once/join-order.ts';
import type { Node } from './circuit.ts';
import { hasVolatileExpression, joinsAsIfPassedIn } from './classify.ts';
import { also, among, type Needed } from './columns.ts';
import { type Cluster, orderJoins } from './join-order.ts';
import { planFilter } from './plan-dependent.ts';
import { NoIncrementalForm, type Planner } from './planner.ts';

/** Rows that a conjunction is joined with, and those of their variables that EXISTS passes in. */
export interface Seed {
  readonly rows: Node;
  readonly passedIn: readonly string[];
}

interface Joined {
  readonly parts: readonly Conjunct[];
  readonly rows: Node;
  readonly hasSeed: boolean;
}

export function inGraph({ pattern, graph }: Conjunct): Pattern {
  return graph ? { type: 'graph', name: graph, input: pattern } : pattern;
}

/** Joins and filters. Each condition is tested as soon as its variables are bound. */
export function planConjunction(
  planner: Planner,
  root: Pattern,
  outerGraph: ActiveGraph,
  needed: Needed,
  seed?: Seed,
): Node {
  const { nodes, classifier } = planner;
  const passedIn = seed?.passedIn ?? [];
  const conjunction = pushFilters(toConjunction(root, ({ name }) => classifier.isWindow(name), passedIn));
  const parts = conjunction.parts.map(({ pattern, graph }) => ({ pattern, graph: graph ?? outerGraph }));
  const untested = new Set(conjunction.conditions);
  if (hasVolatileExpression(filtered(root, allOf([...untested])))) throw new NoIncrementalForm();

  const neededBeyond = (joined: readonly Conjunct[], hasSeed: boolean): Needed => {
    const done = new Set(joined);
    const others = parts.filter((part) => !done.has(part)).map(variablesOfPart);
    return also(
      needed,
      ...others,
      ...[...untested].map(variablesOfExpression),
      passedIn,
      hasSeed ? [] : (seed?.rows.columns ?? []),
    );
  };
  const takeConditions = (isDue: (condition: Expression) => boolean): Expression | undefined =>
    allOf([...untested].filter((condition) => isDue(condition) && untested.delete(condition)));
  const tested = (joined: readonly Conjunct[], hasSeed: boolean, rows: Node): Joined => {
    const certain = joined.flatMap(({ pattern }) => certainVariables(pattern));
    const isLast = joined.length === parts.length && hasSeed === (seed !== undefined);
    const condition = takeConditions((one) => isLast || isDecidedBy(one, certain));
    return {
      parts: joined,
      hasSeed,
      rows: condition ? planFilter(planner, rows, condition, outerGraph, neededBeyond(joined, hasSeed)) : rows,
    };
  };

  const planPart = (part: Conjunct): Joined => {
    if (!joinsAsIfPassedIn(part.pattern, passedIn)) throw new NoIncrementalForm();
    return tested([part], false, planner.plan(part.pattern, part.graph, neededBeyond([part], false)));
  };
  const joinPair = (left: Joined, right: Joined): Joined => {
    const joined = [...left.parts, ...right.parts];
    const columns = among([...left.rows.columns, ...right.rows.columns], neededBeyond(joined, left.hasSeed));
    return tested(joined, left.hasSeed, nodes.join(left.rows, right.rows, columns));
  };
  const lookUp = (left: Joined, cluster: Cluster): Joined => {
    const joined = [...left.parts, ...cluster.parts];
    const together = join(cluster.parts.map(inGraph));
    const pattern = filtered(
      together,
      takeConditions((one) => isDecidedBy(one, certainVariables(together))),
    );
    const columns = among([...left.rows.columns, ...cluster.variables], neededBeyond(joined, left.hasSeed));
    return tested(joined, left.hasSeed, nodes.lookup(left.rows, pattern, passedIn, columns));
  };

  const start = (): Joined => tested([], seed !== undefined, seed?.rows ?? planner.unit());
  let sofar = seed && start();
  for (const cluster of orderJoins(
    parts,
    ({ pattern, graph }) => classifier.isLive(pattern, graph),
    seed?.rows.columns ?? [],
  )) {
    if (!cluster.isLive) {
      sofar = lookUp(sofar ?? start(), cluster);
    } else {
      const star = cluster.parts.map(planPart).reduce(joinPair);
      sofar = sofar ? joinPair(sofar, star) : star;
    }
  }
  return (sofar ?? start()).rows;
}
