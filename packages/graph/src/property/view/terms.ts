/** The terms of the RDF view, as term texts. docs/property-graph.md describes them. */
import { dateTimeLexical, literalText, termFromText, XSD } from '@moraine/rdf/internal';
import type { Kind } from '../model/elements.ts';
import { checkValue, isName } from '../model/validation.ts';
import { base64Of, type PropertyValue, typeOfValue, valueFromJson, valueToJson } from '../model/values.ts';

const VOCABULARY = 'urn:moraine:';
const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
export const RDF_TYPE = `<${RDF}type>`;
export const PG = {
  id: `<${VOCABULARY}pg:id>`,
  from: `<${VOCABULARY}pg:from>`,
  to: `<${VOCABULARY}pg:to>`,
  type: `<${VOCABULARY}pg:type>`,
} as const;

/** `name` is for labels, types and properties. */
export type Namespace = Kind | 'name';
const STARTS = { vertex: `<${VOCABULARY}vertex:`, edge: `<${VOCABULARY}edge:`, name: `<${VOCABULARY}` };
/** What an IRI cannot hold, and the colon, which keeps the namespaces apart. */
const ENCODED = /[ "#%:<>[\\\]^`{|}\p{Co}\p{Noncharacter_Code_Point}\ufff0-\ufffd]/gu;

export function iriOf(namespace: Namespace, name: string): string {
  return `${STARTS[namespace]}${name.replace(ENCODED, encodeURIComponent)}>`;
}

/** The inverse of `iriOf`; `undefined` for any term that it does not make. */
export function nameIn(namespace: Namespace, term: string): string | undefined {
  if (!term.startsWith(STARTS[namespace])) return undefined;
  try {
    const name = decodeURIComponent(term.slice(STARTS[namespace].length, -1));
    return isName(name) && iriOf(namespace, name) === term ? name : undefined;
  } catch {
    return undefined;
  }
}

function numberLiteral(value: number): string {
  if (!Number.isFinite(value)) return literalText(value > 0 ? 'INF' : '-INF', `${XSD}double`);
  const text = String(value);
  if (Number.isSafeInteger(value)) return literalText(text, `${XSD}integer`);
  return literalText(text, Number.isInteger(value) || text.includes('e') ? `${XSD}double` : `${XSD}decimal`);
}

/** Subtypes of xsd:integer, so that SPARQL computes with them and they still differ from numbers. */
function bigintLiteral(value: bigint): string {
  const type = BigInt.asIntN(64, value) === value ? 'long' : value > 0n ? 'positiveInteger' : 'negativeInteger';
  return literalText(String(value), XSD + type);
}

export function literalOf(value: PropertyValue): string {
  switch (typeOfValue(value)) {
    case 'string':
      return literalText(value as string);
    case 'number':
      return numberLiteral(value as number);
    case 'bigint':
      return bigintLiteral(value as bigint);
    case 'boolean':
      return literalText(String(value), `${XSD}boolean`);
    case 'date':
      return literalText(dateTimeLexical({ time: (value as Date).getTime(), finerDigits: '' }), `${XSD}dateTime`);
    case 'bytes':
      return literalText(base64Of(value as Uint8Array), `${XSD}base64Binary`);
    case 'list':
      return literalText(JSON.stringify(valueToJson(value)), `${RDF}JSON`);
  }
}

/** JavaScript wants a sign and six digits for a year outside 0 to 9999. */
function readDate(text: string): Date {
  return new Date(text.replace(/^(-?)(\d+)/, (_, sign, year) => (sign || '+') + year.padStart(6, '0')));
}

const READERS = new Map<string, (text: string) => PropertyValue>([
  [`${XSD}string`, String],
  [`${XSD}integer`, (text) => (Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text))],
  [`${XSD}decimal`, Number],
  [`${XSD}double`, (text) => Number(text.replace('INF', 'Infinity'))],
  [`${XSD}long`, BigInt],
  [`${XSD}positiveInteger`, BigInt],
  [`${XSD}negativeInteger`, BigInt],
  [`${XSD}boolean`, (text) => text === 'true' || text === '1'],
  [`${XSD}dateTime`, readDate],
  [`${XSD}base64Binary`, (text) => Buffer.from(text, 'base64')],
  [`${RDF}JSON`, (text) => valueFromJson(JSON.parse(text))],
]);

/** The inverse of `literalOf`; `undefined` for a term that is no valid literal of one of its types. */
export function valueOfLiteral(text: string): PropertyValue | undefined {
  const term = termFromText(text);
  if (term.termType !== 'Literal') return undefined;
  try {
    const value = READERS.get(term.datatype.value)?.(term.value);
    return value === undefined ? undefined : checkValue(value, () => text);
  } catch {
    return undefined;
  }
}
