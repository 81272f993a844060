/**
 * Ids below 2^30 are the dictionary's. Above it, an id is itself a small xsd:integer in canonical form, so that
 * counts and measurements need no lookup. Ids below zero are a query's own, for terms that the store lacks.
 */
import { hash } from 'node:crypto';
import { XSD } from '@moraine/rdf/internal';

export const FIRST_INLINE_ID = 2 ** 30;
const INLINE_REACH = 2 ** 29;
const ID_OF_ZERO = FIRST_INLINE_ID + INLINE_REACH;
const INTEGER_SUFFIX = `"^^<${XSD}integer>`;
const LONGEST_TEXT_AS_KEY = 256;

/** The id that a term has by itself, or 0. */
export function inlineId(text: string): number {
  if (text[0] !== '"' || text.length > INTEGER_SUFFIX.length + 11 || !text.endsWith(INTEGER_SUFFIX)) return 0;
  const lexical = text.slice(1, -INTEGER_SUFFIX.length);
  const number = Number(lexical) | 0;
  return Math.abs(number) < INLINE_REACH && String(number) === lexical ? ID_OF_ZERO + number : 0;
}

export function inlineInteger(id: number): number {
  return id - ID_OF_ZERO;
}

export function inlineText(id: number): string {
  return `"${inlineInteger(id)}${INTEGER_SUFFIX}`;
}

/** Eight hex digits, which sort as the ids do. */
export function encodeId(id: number): string {
  return id.toString(16).padStart(8, '0');
}

export function decodeId(hex: string | undefined): number {
  return hex === undefined ? 0 : Number.parseInt(hex, 16);
}

/** No term's text begins with "#". */
export function keyOfText(text: string): string {
  return text.length > LONGEST_TEXT_AS_KEY ? `#${hash('sha256', text, 'base64')}` : text;
}
