/** Property values: their types, their order, and their JSON form. */
import { isDate } from 'node:util/types';
import { compareStrings } from '@moraine/sparql';

export type Scalar = string | number | bigint | boolean | Date | Uint8Array;
export type PropertyValue = Scalar | readonly Scalar[];

export const VALUE_TYPES = ['string', 'number', 'bigint', 'boolean', 'date', 'bytes', 'list'] as const;
export type ValueType = (typeof VALUE_TYPES)[number];

export function typeOfValue(value: PropertyValue): ValueType {
  if (typeof value !== 'object') return typeof value as ValueType;
  return Array.isArray(value) ? 'list' : isDate(value) ? 'date' : 'bytes';
}

/** Values compare within a family only. Numbers and bigints are one family. */
export function familyOfValue(value: PropertyValue): Exclude<ValueType, 'bigint'> {
  const type = typeOfValue(value);
  return type === 'bigint' ? 'number' : type;
}

/** A total order: by family, and within one by value. Strings go by code point, and lists member by member. */
export function compareValues(a: PropertyValue, b: PropertyValue): number {
  const family = familyOfValue(a);
  if (family !== familyOfValue(b)) return VALUE_TYPES.indexOf(family) - VALUE_TYPES.indexOf(familyOfValue(b));
  switch (family) {
    case 'string':
      return compareStrings(a as string, b as string);
    case 'bytes':
      return Buffer.compare(a as Uint8Array, b as Uint8Array);
    case 'list':
      return compareLists(a as Scalar[], b as Scalar[]);
    default:
      return a < b ? -1 : Number(a > b);
  }
}

function compareLists(a: readonly Scalar[], b: readonly Scalar[]): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = compareValues(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** A text that two values share exactly when they compare as equal. */
export function identityOfValue(value: PropertyValue): string {
  if (typeof value === 'string') return `"${value}`;
  if (typeof value === 'bigint' || Number.isInteger(value)) return String(BigInt(value as number));
  return Array.isArray(value) ? JSON.stringify(value.map(identityOfValue)) : JSON.stringify(valueToJson(value));
}

export function base64Of(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
}

/** What JSON lacks becomes an object with one key that names the type. No property value is an object itself. */
export function valueToJson(value: PropertyValue): unknown {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER ? { number: String(value) } : value;
  if (typeof value === 'bigint') return { bigint: String(value) };
  if (typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map(valueToJson);
  return isDate(value) ? { date: value.toISOString() } : { bytes: base64Of(value as Uint8Array) };
}

export function isBase64(text: string): boolean {
  return /^[A-Za-z0-9+/]*={0,2}$/.test(text) && text.length % 4 === 0;
}

/** The inverse of `valueToJson`. What is not of its making comes back as it is, for validation to refuse. */
export function valueFromJson(json: unknown): PropertyValue {
  return (Array.isArray(json) ? json.map(scalarFromJson) : scalarFromJson(json)) as PropertyValue;
}

function scalarFromJson(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  const entries = Object.entries(json);
  if (entries.length !== 1 || typeof entries[0][1] !== 'string') return json;
  const [[type, text]] = entries;
  if (type === 'number' && text.trim() !== '') return Number(text);
  if (type === 'bigint' && /^-?\d+$/.test(text)) return BigInt(text);
  // Without a zone, JavaScript would read the time as local.
  if (type === 'date' && /^[+-]?\d+-\d\d-\d\d(?:T[\d:.]+(?:Z|[+-]\d\d:\d\d))?$/.test(text)) return new Date(text);
  return type === 'bytes' && isBase64(text) ? Buffer.from(text, 'base64') : json;
}

export function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  map: (value: From) => To,
): Record<string, To> {
  const mapped: Record<string, To> = {};
  for (const name of Object.keys(record)) mapped[name] = map(record[name]);
  return mapped;
}
