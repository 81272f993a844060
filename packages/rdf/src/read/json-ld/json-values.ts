/** JSON values as the literals that JSON-LD makes of them. */
import { literalText } from '../../term-text.ts';
import { RDF_JSON, XSD } from '../../terms.ts';
import { literalTerm, malformed } from '../rdf/document-terms.ts';
import { type Json, JsonObject } from './json-tree.ts';

export type Scalar = string | number | bigint | boolean;

const XSD_DOUBLE = `${XSD}double`;

export function nullableString(object: ReadonlyMap<string, Json>, key: string): string | null | undefined {
  const value = object.get(key);
  if (value === undefined || value === null || typeof value === 'string') return value;
  throw malformed(`${key} must be a string`);
}

export function scalarTerm(value: Scalar, datatype?: string, language?: string): string {
  if (typeof value === 'string') return literalTerm(value, datatype, language);
  if (typeof value === 'boolean') return literalTerm(String(value), datatype ?? `${XSD}boolean`);
  const isInteger = typeof value === 'bigint' || (Number.isInteger(value) && Math.abs(value) < 1e21);
  if (isInteger && datatype !== XSD_DOUBLE) return literalTerm(String(value), datatype ?? `${XSD}integer`);
  const [mantissa, exponent] = Number(value).toExponential().split(/e\+?/);
  if (exponent === undefined) return literalTerm(value > 0 ? 'INF' : '-INF', datatype ?? XSD_DOUBLE);
  return literalTerm(`${mantissa}${mantissa.includes('.') ? '' : '.0'}E${exponent}`, datatype ?? XSD_DOUBLE);
}

export function jsonTerm(value: Json): string {
  return literalText(canonicalJson(value), RDF_JSON);
}

/** As in RFC 8785. */
export function canonicalJson(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  if (!(value instanceof JsonObject)) return JSON.stringify(typeof value === 'bigint' ? Number(value) : value);
  const members = [...value.keys()]
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonicalJson(value.get(key) as Json)}`);
  return `{${members.join(',')}}`;
}
