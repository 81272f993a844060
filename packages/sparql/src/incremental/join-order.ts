import type { Conjunct } from '../algebra/conjunction.ts';
import { variablesOfPart } from '../once/join-order.ts';

/** Parts that are joined with each other before they are joined with the rest. */
export interface Cluster {
  readonly parts: Conjunct[];
  readonly variables: Set<string>;
  readonly isLive: boolean;
}

/**
 * Nothing is known of a stream before it flows, so the order of joins comes from the query's shape.
 * In a window, patterns about one subject are joined first, which seldom multiplies rows. Static patterns that share
 * variables are looked up together. The chain starts in a window, so that static data is never read in full, and goes
 * on with the cluster that shares most variables, so that it avoids cross products.
 */
export function orderJoins(
  parts: readonly Conjunct[],
  isLive: (part: Conjunct) => boolean,
  given: readonly string[],
): Cluster[] {
  const stars = new Map<unknown, Conjunct[]>();
  let components: Cluster[] = [];
  for (const part of parts) {
    const { pattern, graph } = part;
    if (isLive(part) || pattern.type === 'select') {
      const hasCentre = pattern.type === 'triple' && pattern.subject.termType === 'Variable';
      const centre = hasCentre ? `${graph?.value} ${pattern.subject.value}` : part;
      stars.set(centre, [...(stars.get(centre) ?? []), part]);
    } else {
      const linked = components.filter(({ variables }) => variablesOfPart(part).some((name) => variables.has(name)));
      components = [
        ...components.filter((one) => !linked.includes(one)),
        cluster([...linked.flatMap((one) => one.parts), part], false),
      ];
    }
  }
  const bySelectivity = (a: Conjunct, b: Conjunct): number => variablesOfPart(a).length - variablesOfPart(b).length;
  const waiting = [...[...stars.values()].map((star) => cluster(star.sort(bySelectivity), true)), ...components];
  const bound = new Set(given);
  const ordered: Cluster[] = [];
  while (waiting.length > 0) {
    const scores = waiting.map(
      (one) => 2 * [...one.variables].filter((name) => bound.has(name)).length + Number(one.isLive),
    );
    const [next] = waiting.splice(scores.indexOf(Math.max(...scores)), 1);
    for (const variable of next.variables) bound.add(variable);
    ordered.push(next);
  }
  return ordered;
}

function cluster(parts: Conjunct[], isLive: boolean): Cluster {
  return { parts, variables: new Set(parts.flatMap(variablesOfPart)), isLive };
}
