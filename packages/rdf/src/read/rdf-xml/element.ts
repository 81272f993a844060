import type { SaxesTagNS } from 'saxes';
import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { RDF_NAMESPACE } from '../../terms.ts';
import { isLocalName, SYNTAX_IRIS } from '../../xml-names.ts';
import { malformed } from '../rdf/document-terms.ts';
import { resolveIri } from '../rdf/resolve-iri.ts';

const SYNTAX_ATTRIBUTES = ['ID', 'about', 'nodeID', 'resource', 'datatype', 'parseType'] as const;
export type SyntaxAttribute = (typeof SYNTAX_ATTRIBUTES)[number];
const SYNTAX_BY_IRI = new Map(SYNTAX_ATTRIBUTES.map((name) => [RDF_NAMESPACE + name, name]));
/** Old documents write these without a namespace. */
const UNQUALIFIED = ['ID', 'about', 'resource', 'parseType', 'type'];

/** What an element inherits. */
export interface Scope {
  readonly base: string | undefined;
  readonly language: string;
}

/** A start tag, with its attributes sorted by what they mean in RDF. */
export interface Element extends Scope {
  readonly name: string;
  readonly iri: string;
  readonly syntax: Partial<Record<SyntaxAttribute, string>>;
  readonly properties: readonly (readonly [iri: string, value: string])[];
}

export function readElement(tag: SaxesTagNS, { base, language }: Scope): Element {
  if (tag.uri === '') throw malformed(`the element ${excerpt(tag.name)} has no namespace`);
  const syntax: Element['syntax'] = {};
  const properties: [string, string][] = [];
  for (const { name, uri, local, value } of Object.values(tag.attributes)) {
    if (name === 'xml:base') base = resolveIri(value, base);
    if (name === 'xml:lang') language = value;
    if (/^xml/i.test(name)) continue;
    if (uri === '' && !UNQUALIFIED.includes(local)) throw malformed(`the attribute ${excerpt(name)} has no namespace`);
    const iri = (uri || RDF_NAMESPACE) + local;
    const role = SYNTAX_BY_IRI.get(iri);
    if (role) syntax[role] = value;
    else if (SYNTAX_IRIS.has(iri)) throw malformed(`${name} is not allowed as an attribute`);
    else properties.push([iri, value]);
  }
  for (const name of [syntax.ID, syntax.nodeID]) {
    if (name !== undefined && !isLocalName(name)) throw malformed(`the identifier ${excerpt(name)} is no XML name`);
  }
  if (syntax.parseType === 'Triple') throw new MoraineError('NOT_SUPPORTED', 'triple terms are not supported');
  return { name: tag.name, iri: tag.uri + tag.local, base, language, syntax, properties };
}

/** Refuses any other attribute of the grammar, and property attributes unless they are listed. */
export function allowOnly(element: Element, allowed: readonly (SyntaxAttribute | 'properties')[]): void {
  const extra = (Object.keys(element.syntax) as SyntaxAttribute[]).find((name) => !allowed.includes(name));
  if (extra) throw malformed(`rdf:${extra} is not allowed on this ${excerpt(element.name)} element`);
  if (element.properties.length > 0 && !allowed.includes('properties')) {
    throw malformed(`property attributes are not allowed on this ${excerpt(element.name)} element`);
  }
}
