/** What the reader and the writer of RDF/XML must agree on. */
import { RDF_NAMESPACE } from './terms.ts';

const NAME_START =
  'A-Za-z_\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c-\\u200d\\u2070-\\u218f' +
  '\\u2c00-\\u2fef\\u3001-\\ud7ff\\uf900-\\ufdcf\\ufdf0-\\ufffd\\u{10000}-\\u{effff}';
const STARTS_NAME = new RegExp(`[${NAME_START}]`, 'u');
const NOT_IN_NAME = new RegExp(`[^\\u0300-\\u036f${NAME_START}0-9.\\-\\u00b7\\u203f\\u2040]`, 'u');

export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

const SYNTAX_NAMES = 'RDF ID about parseType resource nodeID datatype aboutEach aboutEachPrefix bagID Description li';
/** These are grammar, so no property can go by them. */
export const SYNTAX_IRIS = new Set(SYNTAX_NAMES.split(' ').map((name) => RDF_NAMESPACE + name));

/** Whether this is an XML name without a colon. */
export function isLocalName(text: string): boolean {
  return text.search(STARTS_NAME) === 0 && !NOT_IN_NAME.test(text);
}

/** The longest end of an IRI that is such a name; empty if there is none. */
export function localNameOf(iri: string): string {
  const tail = iri.split(NOT_IN_NAME).at(-1) as string;
  const start = tail.search(STARTS_NAME);
  return start < 0 ? '' : tail.slice(start);
}
