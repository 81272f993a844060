import type { Conjunct } from '../algebra/conjunction.ts';
import { variablesInScope } from '../algebra/variables.ts';

/**
 * Orders a conjunction into stars, which are joined one after the other.
 *
 * Nothing is known of a stream before it flows, so the order comes from the query's shape. Patterns about one subject
 * are joined first, which seldom multiplies rows. The chain starts in a window, so that static data is never joined
 * with itself in full, and it goes on with the star that shares most variables, so that it avoids cross products.
 */
export function orderJoins(parts: readonly Conjunct[], isLive: (part: Conjunct) => boolean): Conjunct[][] {
  const stars = new Map<unknown, Conjunct[]>();
  for (const part of parts) {
    const { pattern, graph } = part;
    const hasCentre = pattern.type === 'triple' && pattern.subject.termType === 'Variable';
    const centre = hasCentre ? `${graph?.value} ${pattern.subject.value}` : part;
    stars.set(centre, [...(stars.get(centre) ?? []), part]);
  }
  const waiting = [...stars.values()].map((star) => ({
    star: star.sort((a, b) => variablesInScope(a.pattern).length - variablesInScope(b.pattern).length),
    variables: [...new Set(star.flatMap(({ pattern }) => variablesInScope(pattern)))],
  }));
  const bound = new Set<string>();
  const ordered: Conjunct[][] = [];
  while (waiting.length > 0) {
    const scores = waiting.map(
      ({ star, variables }) => 2 * variables.filter((name) => bound.has(name)).length + Number(isLive(star[0])),
    );
    const [{ star, variables }] = waiting.splice(scores.indexOf(Math.max(...scores)), 1);
    for (const variable of variables) bound.add(variable);
    ordered.push(star);
  }
  return ordered;
}
