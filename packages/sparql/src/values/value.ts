/**
 * What expressions compute with. `undefined` is SPARQL's error, and an unbound variable.
 * A number, boolean or date that came from a term keeps that term's text as `source`, and so leaves as it came.
 */
import { MoraineError } from '@moraine/rdf';
import { literalText, RDF_LANG_STRING, termFromText, XSD, XSD_STRING } from '@moraine/rdf/internal';
import type * as RDF from '@rdfjs/types';
import { LIMITS } from '../limits.ts';
import { canonicalDateTime, type DateTimeValue, parseDateTime } from './date-time.ts';
import { canonicalNumeric, decimalOf, NUMERIC_TYPES, type NumericValue, parseNumeric } from './numeric.ts';

export interface StringValue {
  readonly kind: 'string';
  readonly lexical: string;
  readonly language: string;
}

export interface BooleanValue {
  readonly kind: 'boolean';
  readonly value: boolean;
  readonly source: string | undefined;
}

export type Value =
  | { readonly kind: 'iri'; readonly lexical: string }
  | { readonly kind: 'blank'; readonly lexical: string }
  | StringValue
  | NumericValue
  | BooleanValue
  | DateTimeValue
  /** A literal of a datatype that is unknown, or that does not allow its lexical form. */
  | { readonly kind: 'opaque'; readonly lexical: string; readonly datatype: string };

export const TRUE: BooleanValue = { kind: 'boolean', value: true, source: undefined };
export const FALSE: BooleanValue = { kind: 'boolean', value: false, source: undefined };

export function boolean(value: boolean | undefined): BooleanValue | undefined {
  return value === undefined ? undefined : value ? TRUE : FALSE;
}

export function string(lexical: string, language = ''): StringValue {
  return { kind: 'string', lexical, language };
}

/** Call it before a string of that length is made. */
export function checkStringLength(length: number): void {
  if (length > LIMITS.stringCharacters)
    throw new MoraineError('LIMIT_EXCEEDED', `the query makes a string of over ${LIMITS.stringCharacters} characters`);
}

export function iri(lexical: string): Value {
  return { kind: 'iri', lexical };
}

export function isLiteral(value: Value): boolean {
  return value.kind !== 'iri' && value.kind !== 'blank';
}

type LiteralParser = (lexical: string, source?: string) => Value | undefined;

function boundedInteger(lowest: bigint | number, highest: bigint | number): LiteralParser {
  return (lexical, source) => {
    const value = parseNumeric('integer', lexical, source);
    const digits = value && decimalOf(value).digits;
    return digits !== undefined && digits >= lowest && digits <= highest ? value : undefined;
  };
}

const signed = (bits: bigint): LiteralParser => boundedInteger(-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);
const unsigned = (bits: bigint): LiteralParser => boundedInteger(0, 2n ** bits - 1n);

const NUMBER_PARSERS: Record<string, LiteralParser> = {
  ...Object.fromEntries(
    NUMERIC_TYPES.map((type): [string, LiteralParser] => [type, (text, source) => parseNumeric(type, text, source)]),
  ),
  long: signed(64n),
  int: signed(32n),
  short: signed(16n),
  byte: signed(8n),
  unsignedLong: unsigned(64n),
  unsignedInt: unsigned(32n),
  unsignedShort: unsigned(16n),
  unsignedByte: unsigned(8n),
  nonNegativeInteger: boundedInteger(0, Number.POSITIVE_INFINITY),
  positiveInteger: boundedInteger(1, Number.POSITIVE_INFINITY),
  nonPositiveInteger: boundedInteger(Number.NEGATIVE_INFINITY, 0),
  negativeInteger: boundedInteger(Number.NEGATIVE_INFINITY, -1),
};

const PARSERS = new Map(
  Object.entries<LiteralParser>({
    ...NUMBER_PARSERS,
    string: (lexical) => string(lexical),
    boolean: (lexical, source) => {
      const value = lexical === 'true' || lexical === '1';
      return value || lexical === 'false' || lexical === '0' ? { kind: 'boolean', value, source } : undefined;
    },
    dateTime: (lexical, source) => parseDateTime('dateTime', lexical, source),
    dateTimeStamp: (lexical, source) => parseDateTime('dateTime', lexical, source),
    date: (lexical, source) => parseDateTime('date', lexical, source),
  }).map(([name, parser]) => [XSD + name, parser]),
);

/** The value of a lexical form, if the datatype is known and allows it. */
export function parseLiteral(lexical: string, datatype: string, source?: string): Value | undefined {
  return PARSERS.get(datatype)?.(lexical, source);
}

export function valueFromText(text: string): Value {
  const term = termFromText(text);
  if (term.termType !== 'Literal')
    return { kind: term.termType === 'NamedNode' ? 'iri' : 'blank', lexical: term.value };
  if (term.language) return string(term.value, term.language);
  const datatype = term.datatype.value;
  return parseLiteral(term.value, datatype, text) ?? { kind: 'opaque', lexical: term.value, datatype };
}

export function textOfValue(value: Value): string {
  switch (value.kind) {
    case 'iri':
      return `<${value.lexical}>`;
    case 'blank':
      return `_:${value.lexical}`;
    case 'string':
      return literalText(value.lexical, XSD_STRING, value.language);
    case 'opaque':
      return literalText(value.lexical, value.datatype);
    default:
      return value.source ?? `"${lexicalOf(value)}"^^<${datatypeOf(value)}>`;
  }
}

export function lexicalOf(value: Value): string {
  if ('lexical' in value) return value.lexical;
  if (value.source) return termFromText(value.source).value;
  if (value.kind === 'numeric') return canonicalNumeric(value);
  return value.kind === 'boolean' ? String(value.value) : canonicalDateTime(value);
}

export function datatypeOf(value: Value): string | undefined {
  switch (value.kind) {
    case 'iri':
    case 'blank':
      return undefined;
    case 'string':
      return value.language ? RDF_LANG_STRING : XSD_STRING;
    case 'opaque':
      return value.datatype;
    default:
      if (value.source) return (termFromText(value.source) as RDF.Literal).datatype.value;
      return XSD + (value.kind === 'numeric' ? value.type : value.kind);
  }
}

const FALSE_WHEN_ILL_FORMED = new Set([...Object.keys(NUMBER_PARSERS), 'boolean'].map((name) => XSD + name));

/** The effective boolean value. */
export function truthOf(value: Value | undefined): boolean | undefined {
  switch (value?.kind) {
    case 'boolean':
      return value.value;
    case 'numeric':
      return value.exact ? value.exact.digits !== 0n : Boolean(value.number);
    case 'string':
      return value.lexical !== '';
    case 'opaque':
      return FALSE_WHEN_ILL_FORMED.has(value.datatype) ? false : undefined;
    default:
      return undefined;
  }
}
