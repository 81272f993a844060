import { LIMITS } from '../limits.ts';
import { Decimal } from './decimal.ts';

/** In the order of promotion. */
export const NUMERIC_TYPES = ['integer', 'decimal', 'float', 'double'] as const;
export type NumericType = (typeof NUMERIC_TYPES)[number];

export interface NumericValue {
  readonly kind: 'numeric';
  readonly type: NumericType;
  /** The nearest double. */
  readonly number: number;
  /** Set for an integer or decimal, unless `number` is a safe integer and so exact itself. */
  readonly exact: Decimal | undefined;
  readonly source: string | undefined;
}

export function numeric(type: NumericType, number: number, exact?: Decimal, source?: string): NumericValue {
  return { kind: 'numeric', type, number: type === 'float' ? Math.fround(number) : number, exact, source };
}

export function integer(safeInteger: number): NumericValue {
  return numeric('integer', safeInteger);
}

export function exactNumeric(type: NumericType, exact: Decimal): NumericValue | undefined {
  if (exact.isTooLong) return undefined;
  const number = exact.toNumber();
  return numeric(type, number, exact.scale === 0 && Number.isSafeInteger(number) ? undefined : exact);
}

export function isFloating(type: NumericType): boolean {
  return type === 'double' || type === 'float';
}

export function decimalOf(value: NumericValue): Decimal {
  return value.exact ?? Decimal.of(value.number);
}

function promote(a: NumericType, b: NumericType): NumericType {
  return a === b || NUMERIC_TYPES.indexOf(a) > NUMERIC_TYPES.indexOf(b) ? a : b;
}

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)$/;
const FLOATING = /^([+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?|[+-]?INF|NaN)$/;

export function parseNumeric(type: NumericType, lexical: string, source?: string): NumericValue | undefined {
  if (isFloating(type)) {
    return FLOATING.test(lexical)
      ? numeric(type, Number(lexical.replace('INF', 'Infinity')), undefined, source)
      : undefined;
  }
  if (lexical.length > LIMITS.digits || !(type === 'integer' ? INTEGER : DECIMAL).test(lexical)) return undefined;
  // Adding zero turns -0, which exact types lack, into 0.
  const number = Number(lexical) + 0;
  const numberIsExact = Number.isSafeInteger(number) && !lexical.includes('.');
  return numeric(type, number, numberIsExact ? undefined : Decimal.parse(lexical), source);
}

/** The shortest double that rounds to the same float, so that a float prints without noise. */
export function shortestNumber({ type, number }: NumericValue): number {
  if (type !== 'float' || number === 0) return number;
  for (let precision = 1; precision < 10; precision++) {
    const candidate = Number(number.toPrecision(precision));
    if (Math.fround(candidate) === number) return candidate;
  }
  return number;
}

/** As XPath casts a number to a string: a floating one has an exponent only if it is very small or large. */
export function canonicalNumeric(value: NumericValue): string {
  const { number } = value;
  if (!isFloating(value.type)) return String(value.exact ?? number);
  if (!Number.isFinite(number)) return String(number).replace('Infinity', 'INF');
  if (number === 0) return Object.is(number, -0) ? '-0' : '0';
  if (Math.abs(number) >= 1e-6 && Math.abs(number) < 1e6) return String(shortestNumber(value));
  const [mantissa, exponent] = shortestNumber(value).toExponential().split('e');
  return `${mantissa}${mantissa.includes('.') ? '' : '.0'}E${Number(exponent)}`;
}

function promoted(value: NumericValue, type: NumericType): number {
  return type === 'float' ? Math.fround(value.number) : value.number;
}

/** NaN if either is. */
export function compareNumerics(a: NumericValue, b: NumericValue): number {
  const type = promote(a.type, b.type);
  const x = promoted(a, type);
  const y = promoted(b, type);
  if (x !== y) return x < y ? -1 : x > y ? 1 : Number.NaN;
  return isFloating(type) || (!a.exact && !b.exact) ? 0 : decimalOf(a).compare(decimalOf(b));
}

type Arithmetic = (a: NumericValue, b: NumericValue) => NumericValue | undefined;

function arithmetic(
  onNumbers: (a: number, b: number) => number,
  onDecimals: (a: Decimal, b: Decimal) => Decimal,
): Arithmetic {
  return (a, b) => {
    const type = promote(a.type, b.type);
    const number = onNumbers(promoted(a, type), promoted(b, type));
    if (isFloating(type)) return numeric(type, number);
    if (!a.exact && !b.exact && Number.isSafeInteger(number)) return numeric(type, number + 0);
    return exactNumeric(type, onDecimals(decimalOf(a), decimalOf(b)));
  };
}

export const add = arithmetic(
  (a, b) => a + b,
  (a, b) => a.plus(b),
);
export const subtract = arithmetic(
  (a, b) => a - b,
  (a, b) => a.plus(b.negated()),
);
export const multiply = arithmetic(
  (a, b) => a * b,
  (a, b) => a.times(b),
);

export const divide: Arithmetic = (a, b) => {
  const type = promote(a.type, b.type);
  if (isFloating(type)) return numeric(type, promoted(a, type) / promoted(b, type));
  const divisor = decimalOf(b);
  return divisor.digits === 0n ? undefined : exactNumeric('decimal', decimalOf(a).dividedBy(divisor));
};

/** Applies a function that keeps the type, such as ABS or FLOOR. */
export function mapNumeric(
  value: NumericValue,
  onNumber: (number: number) => number,
  onDecimal: (decimal: Decimal) => Decimal,
): NumericValue | undefined {
  if (value.exact) return exactNumeric(value.type, onDecimal(value.exact));
  return numeric(value.type, isFloating(value.type) ? onNumber(value.number) : onNumber(value.number) + 0);
}
