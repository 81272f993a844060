import { type Term, XSD } from './terms.ts';

/** Longest namespace first. */
export type Prefixes = [prefix: string, namespace: string][];

const WELL_KNOWN: Prefixes = [
  ['rdf', 'http://www.w3.org/1999/02/22-rdf-syntax-ns#'],
  ['rdfs', 'http://www.w3.org/2000/01/rdf-schema#'],
  ['xsd', XSD],
];

/** Results are shortened with the prefixes of the query that gave them. */
export function prefixesOf(query: string): Prefixes {
  const declared = [...query.matchAll(/\bPREFIX\s+([^\s:]*):\s*<([^\s<>]+)>/gi)];
  const byPrefix = new Map([...WELL_KNOWN, ...declared.map(([, prefix, iri]) => [prefix, iri] as const)]);
  return [...byPrefix].sort(([, a], [, b]) => b.length - a.length);
}

export function shortIri(iri: string, prefixes: Prefixes): string {
  const match = prefixes.find(([, namespace]) => iri.startsWith(namespace));
  return match ? `${match[0]}:${iri.slice(match[1].length)}` : iri;
}

export function textOf({ kind, value }: Term, prefixes: Prefixes): string {
  if (kind === 'iri') return shortIri(value, prefixes);
  return kind === 'blank' ? `_:${value}` : value;
}
