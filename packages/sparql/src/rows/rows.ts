import { MoraineError } from '@moraine/rdf';
import { checkStepMemory } from '../execution/step-limit.ts';
import { LIMITS } from '../limits.ts';

const FIRST_CAPACITY = 4;
/** Evaluation once hands rows on in batches of about this many. */
export const BATCH_ROWS = 1024;

const NO_CELLS = new Int32Array(0);
const NO_WEIGHTS = new Float64Array(0);

/** The next capacity for rows of this width, within the limit. */
export function nextCapacity(capacity: number, width: number): number {
  const larger = Math.max(FIRST_CAPACITY, capacity * (capacity < BATCH_ROWS ? 4 : 2));
  // Weights and links cost about four cells a row.
  if (larger * (width + 4) > LIMITS.operatorCells) {
    throw new MoraineError(
      'LIMIT_EXCEEDED',
      `one step of the query holds more than ${capacity} rows; look for patterns that share no variable`,
    );
  }
  checkStepMemory(4 * larger * (width + 2));
  return larger;
}

export function resized<Numbers extends Int32Array | Float64Array>(numbers: Numbers, length: number): Numbers {
  const larger = new (numbers.constructor as new (length: number) => Numbers)(length);
  larger.set(numbers);
  return larger;
}

/** Where each wanted column is among the available ones; -1 for one that is not there. */
export function positionsOf(wanted: readonly string[], available: readonly string[]): Int32Array {
  return Int32Array.from(wanted, (column) => available.indexOf(column));
}

/** Copies the cells at `positions` of one row to another. A position of -1 gives an unbound cell. */
export function pick(from: Int32Array, base: number, positions: Int32Array, to: Int32Array, toBase = 0): Int32Array {
  for (let i = 0; i < positions.length; i++) to[toBase + i] = positions[i] < 0 ? 0 : from[base + positions[i]];
  return to;
}

/** A list of rows of term ids. Each has a weight: so many copies of it, or, below zero, so many retracted. */
export class Rows {
  readonly width: number;
  length = 0;
  /** Row `i` begins at `i * width`. Appending may replace the array. */
  cells = NO_CELLS;
  weights = NO_WEIGHTS;

  constructor(width: number) {
    this.width = width;
  }

  get bytes(): number {
    return this.cells.byteLength + this.weights.byteLength;
  }

  /** Adds a row for the caller to fill, and gives the index of its first cell. */
  append(weight: number): number {
    if (this.length === this.weights.length) {
      const capacity = nextCapacity(this.length, this.width);
      this.cells = resized(this.cells, capacity * this.width);
      this.weights = resized(this.weights, capacity);
    }
    this.weights[this.length] = weight;
    return this.length++ * this.width;
  }

  appendCopy(from: Int32Array, base: number, weight: number): number {
    const at = this.append(weight);
    for (let i = 0, { cells, width } = this; i < width; i++) cells[at + i] = from[base + i];
    return at;
  }

  appendPicked(from: Int32Array, base: number, positions: Int32Array, weight: number): void {
    const at = this.append(weight);
    pick(from, base, positions, this.cells, at);
  }

  totalWeight(): number {
    const { length, weights } = this;
    let total = 0;
    for (let i = 0; i < length; i++) total += weights[i];
    return total;
  }

  clear(): this {
    this.length = 0;
    return this;
  }

  /** Hands these rows on, and empties the list once they have been used. */
  *flush(): Generator<Rows> {
    yield this;
    this.length = 0;
  }

  markTerms(inUse: Uint8Array): void {
    for (let i = 0, end = this.length * this.width; i < end; i++) inUse[this.cells[i]] = 1;
  }
}
