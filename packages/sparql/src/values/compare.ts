import { compareDateTimes, compareInstants, type DateTimeValue } from './date-time.ts';
import { compareNumerics, decimalOf, isFloating, type NumericValue } from './numeric.ts';
import { type BooleanValue, isLiteral, type StringValue, textOfValue, type Value } from './value.ts';

/** By code point, where JavaScript's own order is by UTF-16 unit. */
export function compareStrings(a: string, b: string): number {
  if (a === b) return 0;
  let at = 0;
  while (a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** The order behind `<`: negative, zero or positive; NaN beside a NaN; undefined for a type error. */
export function compareValues(a: Value, b: Value): number | undefined {
  if (a.kind !== b.kind) return undefined;
  switch (a.kind) {
    case 'numeric':
      return compareNumerics(a, b as NumericValue);
    case 'string':
      return a.language === (b as StringValue).language
        ? compareStrings(a.lexical, (b as StringValue).lexical)
        : undefined;
    case 'boolean':
      return Number(a.value) - Number((b as BooleanValue).value);
    case 'dateTime':
    case 'date':
      return compareDateTimes(a, b as DateTimeValue);
    default:
      return undefined;
  }
}

/** The `=` operator. Two different literals are unequal only if both values are known. */
export function valuesEqual(a: Value, b: Value): boolean | undefined {
  if (!isLiteral(a) || !isLiteral(b))
    return a.kind === b.kind && (a as StringValue).lexical === (b as StringValue).lexical;
  if (a.kind === 'string' && b.kind === 'string') return a.lexical === b.lexical && a.language === b.language;
  if (a.kind === 'opaque' || b.kind === 'opaque') {
    if (textOfValue(a) === textOfValue(b)) return true;
    return (a.kind === 'string' && a.language) || (b.kind === 'string' && b.language) ? false : undefined;
  }
  if (a.kind !== b.kind) return false;
  const order = compareValues(a, b);
  return order === undefined ? undefined : order === 0;
}

const KIND_RANK = { blank: 1, iri: 2, boolean: 3, numeric: 4, date: 5, dateTime: 6, string: 7, opaque: 8 } as const;

/** The order of ORDER BY, MIN and MAX. It extends `<` to all values; equal values, such as 1 and 1.0, tie. */
export function orderValues(a: Value | undefined, b: Value | undefined): number {
  if (!a || !b || a.kind !== b.kind) return (a ? KIND_RANK[a.kind] : 0) - (b ? KIND_RANK[b.kind] : 0);
  switch (a.kind) {
    case 'numeric':
      return orderNumerics(a, b as NumericValue);
    case 'boolean':
      return compareValues(a, b) as number;
    case 'dateTime':
    case 'date':
      return compareInstants(a, b as DateTimeValue);
    default:
      return compareStrings(a.lexical, (b as StringValue).lexical);
  }
}

/** `orderValues` with its ties broken, so that only the same term gives zero. */
export function orderTerms(a: Value | undefined, b: Value | undefined): number {
  if (a === b) return 0;
  return orderValues(a, b) || compareStrings(a ? textOfValue(a) : '', b ? textOfValue(b) : '');
}

/** Promotion rounds, which would make the order intransitive; so numbers are ordered as they are. NaN comes first. */
function orderNumerics(a: NumericValue, b: NumericValue): number {
  if (a.number < b.number) return -1;
  if (a.number > b.number) return 1;
  if (a.number !== b.number) return Number(Number.isNaN(b.number)) - Number(Number.isNaN(a.number));
  if (!a.exact && !b.exact) return 0;
  if (Number.isFinite(a.number) || !(isFloating(a.type) || isFloating(b.type)))
    return decimalOf(a).compare(decimalOf(b));
  return (a.exact ? -1 : 1) * Math.sign(a.number);
}
