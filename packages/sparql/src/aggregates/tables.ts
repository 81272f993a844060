import { orderTerms } from '../values/compare.ts';
import { integer } from '../values/numeric.ts';
import { checkStringLength, lexicalOf, string, type Value } from '../values/value.ts';
import type { Accumulator, AccumulatorTable } from './accumulator.ts';
import { Concatenation, Maximum, Minimum } from './sorted-values.ts';
import { Average, Sum } from './sum.ts';

class Count implements Accumulator {
  #count = 0;

  update(_value: Value, weight: number): void {
    this.#count += weight;
  }

  result(): Value {
    return integer(this.#count);
  }
}

export const RETRACTABLE_ACCUMULATORS: AccumulatorTable = {
  COUNT: () => new Count(),
  SUM: () => new Sum(),
  AVG: () => new Average(),
  MIN: () => new Minimum(),
  MAX: () => new Maximum(),
  SAMPLE: () => new Minimum(),
  GROUP_CONCAT: ({ separator = ' ' }) => new Concatenation(separator),
};

class Extreme implements Accumulator {
  readonly #sign: number;
  #best: Value | undefined;

  constructor(sign: number) {
    this.#sign = sign;
  }

  update(value: Value): void {
    if (!this.#best || this.#sign * orderTerms(value, this.#best) > 0) this.#best = value;
  }

  result(): Value | undefined {
    return this.#best;
  }
}

/** Keeps the order of arrival, which users set with ORDER BY in a subquery. */
class RunningConcatenation implements Accumulator {
  readonly #separator: string;
  readonly #parts: string[] = [];
  #length = 0;
  #hasBlankNode = false;

  constructor(separator: string) {
    this.#separator = separator;
  }

  update(value: Value): void {
    this.#hasBlankNode ||= value.kind === 'blank';
    const part = lexicalOf(value);
    this.#parts.push(part);
    this.#length += part.length + this.#separator.length;
    checkStringLength(this.#length);
  }

  result(): Value | undefined {
    return this.#hasBlankNode ? undefined : string(this.#parts.join(this.#separator));
  }
}

/** For evaluation once, where every weight is 1 and a group need not keep its values. */
export const GROWING_ACCUMULATORS: AccumulatorTable = {
  ...RETRACTABLE_ACCUMULATORS,
  MIN: () => new Extreme(-1),
  MAX: () => new Extreme(1),
  SAMPLE: () => new Extreme(-1),
  GROUP_CONCAT: ({ separator = ' ' }) => new RunningConcatenation(separator),
};
