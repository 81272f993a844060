import { nextCapacity, type Rows, resized } from './rows.ts';

export const NO_SLOT = -1;
/** Rows are hashed by their key alone for as long as no key has more than this. */
export const MOST_ROWS_PER_KEY = 8;
/** So many ids in a row go to neighbouring buckets, as a power of two. */
const NEIGHBOURS_BITS = 6;

/**
 * A multiset of rows: a chained hash table in typed arrays, which the garbage collector need not trace.
 * A row keeps its slot until it is removed, so callers can hold more about it in arrays of their own.
 *
 * A stream's new terms get rising ids, and most of its subjects have few rows. So rows are hashed by a key, and keys
 * that begin with close ids lie close together: a long window then reads its memory in order, as a short one does.
 */
export class RowTable {
  readonly width: number;
  size = 0;
  /** Every slot in use is below this. A free one has weight 0. */
  end = 0;
  /** The row in slot `i` begins at `i * width`. Inserting may replace the arrays. */
  cells = new Int32Array(0);
  weights = new Float64Array(0);
  /** The positions that are hashed: the key's, or none once it is given up for the whole row. */
  #key: Int32Array | undefined;
  #hashes = new Int32Array(0);
  /** The next slot in a bucket, or in the list of free slots. */
  #next = new Int32Array(0);
  #buckets = Int32Array.of(NO_SLOT);
  #firstFree = NO_SLOT;

  constructor(width: number, key?: Int32Array) {
    this.width = width;
    this.#key = key?.length ? key : undefined;
  }

  /** Whether `findByKey` works. Inserting may end that, for good. */
  get isKeyed(): boolean {
    return this.#key !== undefined;
  }

  get capacity(): number {
    return this.weights.length;
  }

  get bytes(): number {
    return this.capacity * (4 * this.width + 24);
  }

  find(row: Int32Array, base: number): number {
    const hash = this.#hash(row, base);
    const next = this.#next;
    let slot = this.#buckets[hash & (this.#buckets.length - 1)];
    while (slot !== NO_SLOT && !(this.#hashes[slot] === hash && this.#holds(slot, row, base))) slot = next[slot];
    return slot;
  }

  /** Writes the slots of the rows with this key to `slots`, and gives their number. */
  findByKey(key: Int32Array, slots: Int32Array): number {
    const positions = this.#key as Int32Array;
    const { width, cells } = this;
    const hash = hashOf(key, 0, key.length);
    let found = 0;
    for (let slot = this.#buckets[hash & (this.#buckets.length - 1)]; slot !== NO_SLOT; slot = this.#next[slot]) {
      let i = 0;
      while (i < key.length && cells[slot * width + positions[i]] === key[i]) i++;
      if (i === key.length) slots[found++] = slot;
    }
    return found;
  }

  /** The row's slot. A new one has weight 0, and the caller must change that or remove it. */
  insert(row: Int32Array, base: number): number {
    const hash = this.#hash(row, base);
    let rivals = 0;
    for (let slot = this.#buckets[hash & (this.#buckets.length - 1)]; slot !== NO_SLOT; slot = this.#next[slot]) {
      if (this.#hashes[slot] !== hash) continue;
      if (this.#holds(slot, row, base)) return slot;
      rivals++;
    }
    let slot = this.#firstFree;
    if (slot !== NO_SLOT) {
      this.#firstFree = this.#next[slot];
    } else {
      if (this.end === this.weights.length) this.#grow();
      slot = this.end++;
    }
    for (let i = 0, { width, cells } = this; i < width; i++) cells[slot * width + i] = row[base + i];
    this.#hashes[slot] = hash;
    this.#link(slot);
    this.size++;
    if (rivals >= MOST_ROWS_PER_KEY) this.giveUpKey();
    return slot;
  }

  /** Hashes whole rows from now on. Their slots stay. */
  giveUpKey(): void {
    if (!this.#key) return;
    this.#key = undefined;
    const isFree = new Uint8Array(this.end);
    for (let slot = this.#firstFree; slot !== NO_SLOT; slot = this.#next[slot]) isFree[slot] = 1;
    this.#buckets.fill(NO_SLOT);
    for (let slot = 0; slot < this.end; slot++) {
      if (isFree[slot]) continue;
      this.#hashes[slot] = this.#hash(this.cells, slot * this.width);
      this.#link(slot);
    }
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
    const key = this.#key;
    if (key === undefined) return hashOf(row, base, this.width);
    const first = row[base + key[0]];
    let hash = mix(0, first >> NEIGHBOURS_BITS);
    for (let i = 1; i < key.length; i++) hash = mix(hash, row[base + key[i]]);
    return (hash + first) | 0;
  }

  #holds(slot: number, row: Int32Array, base: number): boolean {
    const { width, cells } = this;
    for (let i = 0; i < width; i++) if (cells[slot * width + i] !== row[base + i]) return false;
    return true;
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

function hashOf(cells: Int32Array, base: number, length: number): number {
  if (length === 0) return 0;
  const first = cells[base];
  let hash = mix(0, first >> NEIGHBOURS_BITS);
  for (let i = 1; i < length; i++) hash = mix(hash, cells[base + i]);
  return (hash + first) | 0;
}

function mix(hash: number, id: number): number {
  const product = Math.imul(hash ^ id, 0x9e3779b1);
  return product ^ (product >>> 15);
}
