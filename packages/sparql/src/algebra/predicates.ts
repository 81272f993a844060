import type { Path, Pattern } from './algebra.ts';
import { childrenOf } from './variables.ts';

/** The IRIs that a pattern looks for as predicates, in its triples and its paths. What a SERVICE looks for is left out. */
export function predicatesOf(pattern: Pattern): string[] {
  if (pattern.type === 'service') return [];
  if (pattern.type === 'triple') return pattern.predicate.termType === 'NamedNode' ? [pattern.predicate.value] : [];
  return [...new Set(pattern.type === 'path' ? linksOf(pattern.path) : childrenOf(pattern).flatMap(predicatesOf))];
}

function linksOf(path: Path): string[] {
  if (path.type === 'link') return [path.iri.value];
  if (path.type === 'negated') return [];
  return 'paths' in path ? path.paths.flatMap(linksOf) : linksOf(path.path);
}
