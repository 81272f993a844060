import type * as RDF from '@rdfjs/types';
import { DataFactory } from 'rdf-data-factory';

/** A term that data can hold. */
export type Term = RDF.NamedNode | RDF.BlankNode | RDF.Literal;

/** So that `const { quad } = factory` works, as it does with other RDF/JS factories. */
function withBoundMethods(plain: DataFactory): DataFactory {
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(DataFactory.prototype)))
    if (name !== 'constructor') Object.assign(plain, { [name]: value.bind(plain) });
  return plain;
}

/** Makes RDF/JS terms and quads. Terms of any other RDF/JS factory are accepted just as well. */
export const factory: RDF.DataFactory = withBoundMethods(new DataFactory());

export const XSD = 'http://www.w3.org/2001/XMLSchema#';
export const XSD_STRING = `${XSD}string`;
export const RDF_NAMESPACE = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
export const RDF_LANG_STRING = `${RDF_NAMESPACE}langString`;
export const RDF_JSON = `${RDF_NAMESPACE}JSON`;

/** The text of a term of the RDF vocabulary. */
export function rdfTerm(name: string): string {
  return `<${RDF_NAMESPACE}${name}>`;
}

export const RDF_TYPE = rdfTerm('type');
