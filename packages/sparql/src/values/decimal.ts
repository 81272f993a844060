import { LIMITS } from '../limits.ts';

const QUOTIENT_SCALE = 18;
const FEWEST_QUOTIENT_DIGITS = 10n ** 9n;
const LARGEST = 10n ** BigInt(LIMITS.digits);
const SMALL_POWERS = Array.from({ length: 40 }, (_, exponent) => 10n ** BigInt(exponent));

function powerOfTen(exponent: number): bigint {
  return SMALL_POWERS[exponent] ?? 10n ** BigInt(exponent);
}

function magnitude(digits: bigint): bigint {
  return digits < 0n ? -digits : digits;
}

function bitsOf(digits: bigint): number {
  const size = magnitude(digits);
  return size <= 0xffffffffn ? 32 - Math.clz32(Number(size)) : size.toString(2).length;
}

/** An exact number, `digits / 10^scale`, on BigInt: decimal libraries keep digit arrays, too slow for a sum per event. */
export class Decimal {
  readonly digits: bigint;
  readonly scale: number;
  /** Of the digits. A result is both turned into a double and printed, and this is the dear part of each. */
  #text: string | undefined;

  constructor(digits: bigint, scale: number) {
    this.digits = digits;
    this.scale = scale;
  }

  /** Takes a valid xsd:decimal lexical form. */
  static parse(lexical: string): Decimal {
    const [whole, fraction = ''] = lexical.split('.');
    const digits = BigInt((whole + fraction).replace(/^[+-]/, ''));
    return new Decimal(lexical[0] === '-' ? -digits : digits, fraction.length);
  }

  /** The shortest decimal that reads back as this finite number. */
  static of(number: number): Decimal {
    if (Number.isSafeInteger(number)) return new Decimal(BigInt(number), 0);
    const [mantissa, exponent] = number.toExponential().split('e');
    const { digits, scale } = Decimal.parse(mantissa);
    const shift = scale - Number(exponent);
    return shift >= 0 ? new Decimal(digits, shift) : new Decimal(digits * powerOfTen(-shift), 0);
  }

  get isTooLong(): boolean {
    return this.scale > LIMITS.digits || magnitude(this.digits) >= LARGEST;
  }

  plus(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.#digitsAt(scale) + other.#digitsAt(scale), scale);
  }

  negated(): Decimal {
    return new Decimal(-this.digits, this.scale);
  }

  times(other: Decimal): Decimal {
    return new Decimal(this.digits * other.digits, this.scale + other.scale);
  }

  /** Exact if the quotient ends. Any other is cut after 18 decimals, or later where that would leave under 10 digits. */
  dividedBy(divisor: Decimal): Decimal {
    const numerator = this.#digitsAt(this.scale + divisor.scale);
    const denominator = divisor.#digitsAt(this.scale + divisor.scale);
    // A quotient that ends has no more decimals than its denominator has bits.
    const enough = bitsOf(denominator);
    const widened = numerator * powerOfTen(enough);
    if (widened % denominator === 0n) return new Decimal(widened / denominator, enough).#trimmed();
    for (let scale = QUOTIENT_SCALE; ; scale += QUOTIENT_SCALE) {
      const digits = (numerator * powerOfTen(scale)) / denominator;
      if (magnitude(digits) >= FEWEST_QUOTIENT_DIGITS) return new Decimal(digits, scale);
    }
  }

  truncated(): Decimal {
    return this.scale === 0 ? this : new Decimal(this.digits / powerOfTen(this.scale), 0);
  }

  floor(): Decimal {
    const whole = this.truncated();
    return whole.compare(this) > 0 ? new Decimal(whole.digits - 1n, 0) : whole;
  }

  compare(other: Decimal): number {
    const scale = Math.max(this.scale, other.scale);
    const difference = this.#digitsAt(scale) - other.#digitsAt(scale);
    return difference === 0n ? 0 : difference < 0n ? -1 : 1;
  }

  toNumber(): number {
    return this.scale === 0 ? Number(this.digits) : Number(`${this.#digitsText()}e-${this.scale}`);
  }

  /** The canonical form of XML Schema 1.1: a whole number has no point. */
  toString(): string {
    const text = this.#digitsText();
    if (this.scale === 0 || text === '0') return text;
    const sign = text[0] === '-' ? '-' : '';
    const padded = text.slice(sign.length).padStart(this.scale + 1, '0');
    const point = padded.length - this.scale;
    let end = padded.length;
    while (end > point && padded[end - 1] === '0') end--;
    return sign + padded.slice(0, point) + (end > point ? `.${padded.slice(point, end)}` : '');
  }

  #digitsText(): string {
    this.#text ??= String(this.digits);
    return this.#text;
  }

  #digitsAt(scale: number): bigint {
    return scale === this.scale ? this.digits : this.digits * powerOfTen(scale - this.scale);
  }

  #trimmed(): Decimal {
    if (this.digits === 0n) return ZERO;
    if (this.scale === 0 || this.digits % 10n !== 0n) return this;
    const text = String(this.digits);
    let zeros = 1;
    while (zeros < this.scale && text[text.length - 1 - zeros] === '0') zeros++;
    return new Decimal(this.digits / powerOfTen(zeros), this.scale - zeros);
  }
}

export const ZERO = new Decimal(0n, 0);
