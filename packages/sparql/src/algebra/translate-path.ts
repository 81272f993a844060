import { factory } from '@moraine/rdf';
import type * as RDF from '@rdfjs/types';
import type { Syntax } from '../syntax/grammar.ts';
import type { Path, Pattern, PatternTerm } from './algebra.ts';
import type { Translation } from './translation.ts';

type PathSyntax = Syntax.PropertyPath | RDF.NamedNode;

const UNARY_PATHS = { '^': 'inverse', '?': 'zeroOrOne', '*': 'zeroOrMore', '+': 'oneOrMore' } as const;

/** Inverses and sequences become triple patterns, which a planner can order; the rest stays a path. */
export function translatePath(
  translation: Translation,
  subject: PatternTerm,
  syntax: PathSyntax,
  object: PatternTerm,
): Pattern[] {
  function expand(from: PatternTerm, path: Path, to: PatternTerm): Pattern[] {
    translation.countPattern();
    if (path.type === 'link') return [{ type: 'triple', subject: from, predicate: path.iri, object: to }];
    if (path.type === 'inverse') return expand(to, path.path, from);
    if (path.type !== 'sequence') return [{ type: 'path', subject: from, path, object: to }];
    const between = path.paths.slice(1).map(() => factory.variable?.(translation.hiddenVariable()) as RDF.Variable);
    const stops = [from, ...between, to];
    return path.paths.flatMap((step, i) => expand(stops[i], step, stops[i + 1]));
  }
  return expand(subject, toPath(syntax), object);
}

function toPath(syntax: PathSyntax): Path {
  if ('termType' in syntax) return { type: 'link', iri: syntax };
  const items = syntax.items as PathSyntax[];
  switch (syntax.pathType) {
    case '/':
      return { type: 'sequence', paths: items.map(toPath) };
    case '|':
      return { type: 'alternative', paths: items.map(toPath) };
    case '!':
      return negate(items.flat().map(toPath));
    default:
      return { type: UNARY_PATHS[syntax.pathType], path: toPath(items[0]) };
  }
}

function negate(set: readonly Path[]): Path {
  const members = set.flatMap((path) => (path.type === 'alternative' ? path.paths : [path]));
  const forward = members.flatMap((path) => (path.type === 'link' ? [path.iri] : []));
  const backward = members.flatMap((path) =>
    path.type === 'inverse' && path.path.type === 'link' ? [path.path.iri] : [],
  );
  const forwardPath: Path = { type: 'negated', iris: forward };
  const backwardPath: Path = { type: 'inverse', path: { type: 'negated', iris: backward } };
  if (backward.length === 0) return forwardPath;
  return forward.length === 0 ? backwardPath : { type: 'alternative', paths: [forwardPath, backwardPath] };
}
