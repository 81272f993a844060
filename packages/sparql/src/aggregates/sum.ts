import { Decimal, ZERO } from '../values/decimal.ts';
import { decimalOf, divide, exactNumeric, integer, isFloating, type NumericValue, numeric } from '../values/numeric.ts';
import type { Value } from '../values/value.ts';
import type { Accumulator } from './accumulator.ts';
import { FloatingSum } from './floating-sum.ts';

/** SUM. Each type is counted, because the result's type falls back when the last value of a wider one leaves. */
export class Sum implements Accumulator {
  protected count = 0;
  #nonNumbers = 0;
  #decimals = 0;
  #floats = 0;
  #doubles = 0;
  /** The exact part is `#small + #exact`; integers stay in the first for as long as they fit. */
  #small = 0;
  #exact = ZERO;
  #floating: FloatingSum | undefined;

  update(value: Value, weight: number): void {
    this.count += weight;
    if (value.kind !== 'numeric') {
      this.#nonNumbers += weight;
    } else if (isFloating(value.type)) {
      if (value.type === 'float') this.#floats += weight;
      else this.#doubles += weight;
      this.#floating ??= new FloatingSum();
      this.#floating.add(value.number, weight);
    } else {
      if (value.type === 'decimal') this.#decimals += weight;
      const term = value.number * weight;
      if (!value.exact && Number.isSafeInteger(term) && Number.isSafeInteger(this.#small + term)) this.#small += term;
      else this.#exact = this.#exact.plus(decimalOf(value).times(Decimal.of(weight)));
    }
  }

  result(): NumericValue | undefined {
    if (this.#nonNumbers > 0) return undefined;
    if (this.#exact === ZERO && this.#decimals + this.#floats + this.#doubles === 0) return integer(this.#small);
    const exact = this.#exact.plus(Decimal.of(this.#small));
    if (this.#floating && this.#floats + this.#doubles > 0) {
      return numeric(this.#doubles > 0 ? 'double' : 'float', this.#floating.total(exact.toNumber()));
    }
    return this.#decimals > 0 ? exactNumeric('decimal', exact) : exactNumeric('integer', exact.truncated());
  }
}

export class Average extends Sum {
  override result(): NumericValue | undefined {
    const sum = super.result();
    return sum && this.count > 0 ? divide(sum, integer(this.count)) : sum;
  }
}
