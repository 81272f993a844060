import { nextCapacity, type Rows, resized } from './rows.ts';

export const NO_SLOT = -1;

/**
 * A multiset of rows: a chained hash table in typed arrays, which the garbage collector need not trace.
 * A row keeps its slot until it is removed, so callers can hold more about it in arrays of their own.
 */
export class RowTable {
  readonly width: number;
  size = 0;
  /** Every slot in use is below this. A free one has weight 0. */
  end = 0;
  /** The row in slot `i` begins at `i * width`. Inserting may replace the arrays. */
  cells = new Int32Array(0);
  weights = new Float64Array(0);
  #hashes = new Int32Array(0);
  /** The next slot in a bucket, or in the list of free slots. */
  #next = new Int32Array(0);
  #buckets = Int32Array.of(NO_SLOT);
  #firstFree = NO_SLOT;

  constructor(width: number) {
    this.width = width;
  }

  get capacity(): number {
    return this.weights.length;
  }

  get bytes(): number {
    return this.capacity * (4 * this.width + 24);
  }

  find(row: Int32Array, base: number): number {
    return this.#find(row, base, this.#hash(row, base));
  }

  /** The row's slot. A new one has weight 0, and the caller must change that or remove it. */
  insert(row: Int32Array, base: number): number {
    const hash = this.#hash(row, base);
    let slot = this.#find(row, base, hash);
    if (slot !== NO_SLOT) return slot;
    if (this.#firstFree !== NO_SLOT) {
      slot = this.#firstFree;
      this.#firstFree = this.#next[slot];
    } else {
      if (this.end === this.weights.length) this.#grow();
      slot = this.end++;
    }
    for (let i = 0, { width, cells } = this; i < width; i++) cells[slot * width + i] = row[base + i];
    this.#hashes[slot] = hash;
    this.#link(slot);
    this.size++;
    return slot;
  }

  remove(slot: number): void {
    const next = this.#next;
    const bucket = this.#hashes[slot] & (this.#buckets.length - 1);
    let before = this.#buckets[bucket];
    if (before === slot) {
      this.#buckets[bucket] = next[slot];
    } else {
      while (next[before] !== slot) before = next[before];
      next[before] = next[slot];
    }
    this.weights[slot] = 0;
    next[slot] = this.#firstFree;
    this.#firstFree = slot;
    this.size--;
  }

  /** Changes a row's weight and gives the new one. At zero the row is removed. */
  add(row: Int32Array, base: number, weight: number): number {
    return this.addAt(this.insert(row, base), weight);
  }

  addAt(slot: number, weight: number): number {
    const total = this.weights[slot] + weight;
    if (total === 0) this.remove(slot);
    else this.weights[slot] = total;
    return total;
  }

  addAll(rows: Rows, sign = 1): this {
    for (let i = 0; i < rows.length; i++) this.add(rows.cells, i * rows.width, sign * rows.weights[i]);
    return this;
  }

  /** Appends every row with its weight. */
  copyTo(rows: Rows): Rows {
    for (let slot = 0; slot < this.end; slot++) {
      if (this.weights[slot] !== 0) rows.appendCopy(this.cells, slot * this.width, this.weights[slot]);
    }
    return rows;
  }

  /** Marks the ids in each row's columns from `firstColumn` on. */
  markTerms(inUse: Uint8Array, firstColumn = 0): void {
    const { width, cells, weights } = this;
    for (let slot = 0; slot < this.end; slot++) {
      if (weights[slot] !== 0) for (let i = firstColumn; i < width; i++) inUse[cells[slot * width + i]] = 1;
    }
  }

  #hash(row: Int32Array, base: number): number {
    let hash = 0;
    for (let i = 0; i < this.width; i++) {
      hash = Math.imul(hash ^ row[base + i], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }

  #find(row: Int32Array, base: number, hash: number): number {
    const { width, cells } = this;
    for (let slot = this.#buckets[hash & (this.#buckets.length - 1)]; slot !== NO_SLOT; slot = this.#next[slot]) {
      if (this.#hashes[slot] !== hash) continue;
      let i = 0;
      while (i < width && cells[slot * width + i] === row[base + i]) i++;
      if (i === width) return slot;
    }
    return NO_SLOT;
  }

  #link(slot: number): void {
    const bucket = this.#hashes[slot] & (this.#buckets.length - 1);
    this.#next[slot] = this.#buckets[bucket];
    this.#buckets[bucket] = slot;
  }

  /** Only called when no slot is free. */
  #grow(): void {
    const capacity = nextCapacity(this.end, this.width);
    this.cells = resized(this.cells, capacity * this.width);
    this.weights = resized(this.weights, capacity);
    this.#hashes = resized(this.#hashes, capacity);
    this.#next = new Int32Array(capacity);
    this.#buckets = new Int32Array(capacity * 2).fill(NO_SLOT);
    for (let slot = 0; slot < this.end; slot++) this.#link(slot);
  }
}
