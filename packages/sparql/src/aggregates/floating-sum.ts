/** Numbers above this are summed apart and scaled down, so that no partial sum overflows. */
const HUGE = 2 ** 900;
const HUGE_SCALE = 2 ** 200;

/**
 * A sum of doubles without rounding, so that taking a value out again leaves no trace of it.
 * The total is a list of doubles whose bits do not overlap (Shewchuk's expansions); only the result is rounded.
 */
export class FloatingSum {
  readonly #partials: number[] = [];
  readonly #hugePartials: number[] = [];
  #nans = 0;
  #positiveInfinities = 0;
  #negativeInfinities = 0;

  add(number: number, weight: number): void {
    if (Number.isNaN(number)) this.#nans += weight;
    else if (number === Number.POSITIVE_INFINITY) this.#positiveInfinities += weight;
    else if (number === Number.NEGATIVE_INFINITY) this.#negativeInfinities += weight;
    else if (Math.abs(number) > HUGE) addMultiple(this.#hugePartials, number / HUGE_SCALE, weight);
    else addMultiple(this.#partials, number, weight);
  }

  /** The sum with `extra` added, rounded once. */
  total(extra: number): number {
    if (this.#nans > 0 || (this.#positiveInfinities > 0 && this.#negativeInfinities > 0)) return Number.NaN;
    if (this.#positiveInfinities > 0) return Number.POSITIVE_INFINITY;
    if (this.#negativeInfinities > 0) return Number.NEGATIVE_INFINITY;
    const huge = rounded(this.#hugePartials) * HUGE_SCALE;
    if (!Number.isFinite(huge + extra)) return huge + extra;
    const partials = [...this.#partials];
    for (const partial of this.#hugePartials) grow(partials, partial * HUGE_SCALE);
    grow(partials, extra);
    return rounded(partials);
  }
}

/** Doubling is exact where multiplying is not, so a weight is added bit by bit. */
function addMultiple(partials: number[], number: number, weight: number): void {
  let term = weight < 0 ? -number : number;
  for (let bits = Math.abs(weight); bits > 0; bits = Math.floor(bits / 2), term *= 2) {
    if (bits % 2 === 1) grow(partials, term);
  }
}

function grow(partials: number[], number: number): void {
  let sum = number;
  let kept = 0;
  for (const partial of partials) {
    const high = sum + partial;
    const low = Math.abs(sum) >= Math.abs(partial) ? partial - (high - sum) : sum - (high - partial);
    if (low !== 0) partials[kept++] = low;
    sum = high;
  }
  if (sum !== 0) partials[kept++] = sum;
  partials.length = kept;
}

function rounded(partials: readonly number[]): number {
  let sum = 0;
  for (let i = partials.length - 1; i >= 0; i--) {
    const high = sum + partials[i];
    const low = partials[i] - (high - sum);
    sum = high;
    if (low === 0) continue;
    // If that addition was a tie, the smaller partials decide it.
    const tieGoesFurther = i > 0 && low < 0 === partials[i - 1] < 0 && sum + 2 * low - sum === 2 * low;
    return tieGoesFurther ? sum + 2 * low : sum;
  }
  return sum;
}
