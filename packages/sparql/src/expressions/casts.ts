import { XSD } from '@moraine/rdf/internal';
import { canonicalDateTime, type DateTimeValue, parseDateTime } from '../values/date-time.ts';
import { Decimal } from '../values/decimal.ts';
import {
  canonicalNumeric,
  decimalOf,
  exactNumeric,
  isFloating,
  type NumericType,
  numeric,
  shortestNumber,
} from '../values/numeric.ts';
import { boolean, lexicalOf, parseLiteral, string, truthOf, type Value } from '../values/value.ts';
import { anyValue, define, type FunctionDefinition, type FunctionTable, plainString } from './definition.ts';

function toNumber(type: NumericType, value: Value): Value | undefined {
  if (value.kind === 'boolean') return numeric(type, Number(value.value));
  if (value.kind !== 'numeric') return undefined;
  if (isFloating(type)) return numeric(type, value.number);
  if (isFloating(value.type) && !Number.isFinite(value.number)) return undefined;
  const exact = isFloating(value.type) ? Decimal.of(shortestNumber(value)) : decimalOf(value);
  return exactNumeric(type, type === 'integer' ? exact.truncated() : exact);
}

function toText(value: Value): Value | undefined {
  if (value.kind === 'blank') return undefined;
  if (value.kind === 'numeric') return string(canonicalNumeric(value));
  return string(value.kind === 'boolean' ? String(value.value) : lexicalOf(value));
}

function toDate(kind: DateTimeValue['kind'], value: Value): Value | undefined {
  if (value.kind !== 'date' && value.kind !== 'dateTime') return undefined;
  return parseDateTime(kind, canonicalDateTime({ ...value, kind }));
}

function cast(name: string, convert: (value: Value) => Value | undefined): [string, FunctionDefinition] {
  const apply = (value: Value): Value | undefined =>
    plainString(value) ? parseLiteral(value.lexical.trim(), XSD + name) : convert(value);
  return [`<${XSD}${name}>`, define([anyValue], apply)];
}

export const CASTS: FunctionTable = Object.fromEntries([
  [`<${XSD}string>`, define([anyValue], toText)],
  cast('boolean', (value) =>
    value.kind === 'boolean' || value.kind === 'numeric' ? boolean(truthOf(value)) : undefined,
  ),
  cast('integer', (value) => toNumber('integer', value)),
  cast('decimal', (value) => toNumber('decimal', value)),
  cast('float', (value) => toNumber('float', value)),
  cast('double', (value) => toNumber('double', value)),
  cast('dateTime', (value) => toDate('dateTime', value)),
  cast('date', (value) => toDate('date', value)),
]);
