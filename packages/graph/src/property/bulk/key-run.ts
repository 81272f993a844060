import { resized } from '@moraine/sparql';

const DELETED = -1;
/** Where a key starts, where it ends and its value starts, and where that ends. */
const CELLS = 3;
const SMALL_GROUP = 24;

/** Changes of keys, held as bytes outside the heap, to be read back in the order of their keys. No key comes twice. */
export class KeyRun {
  count = 0;
  bytes = 0;
  #arena = Buffer.allocUnsafe(4096);
  #places = new Int32Array(64 * CELLS);

  add(key: string, value: string | undefined): void {
    const needed = this.bytes + 3 * (key.length + (value?.length ?? 0));
    if (needed > this.#arena.length) this.#arena = Buffer.concat([this.#arena], Math.ceil(1.5 * needed));
    const at = CELLS * this.count++;
    if (at === this.#places.length) this.#places = resized(this.#places, 2 * at);
    this.#places[at] = this.bytes;
    this.bytes += this.#arena.write(key, this.bytes);
    this.#places[at + 1] = this.bytes;
    if (value) this.bytes += this.#arena.write(value, this.bytes);
    this.#places[at + 2] = value === undefined ? DELETED : this.bytes;
  }

  clear(): void {
    this.count = 0;
    this.bytes = 0;
  }

  *sorted(): Generator<[key: string, value: string | undefined]> {
    const arena = this.#arena;
    const places = this.#places;
    for (const at of this.#sortedPlaces()) {
      const value = places[at + 2] === DELETED ? undefined : arena.toString(undefined, places[at + 1], places[at + 2]);
      yield [arena.toString(undefined, places[at], places[at + 1]), value];
    }
  }

  /** A radix sort from the first byte on. It is several times as fast as sorting the keys as strings. */
  #sortedPlaces(): Int32Array {
    const arena = this.#arena;
    const places = this.#places;
    const order = new Int32Array(this.count).map((_, i) => CELLS * i);
    const spare = new Int32Array(this.count);
    const digits = new Uint16Array(this.count);
    const ends = new Int32Array(257);
    const digitOf = (at: number, depth: number): number =>
      places[at] + depth < places[at + 1] ? arena[places[at] + depth] + 1 : 0;

    for (const groups = [0, this.count, 0]; groups.length > 0; ) {
      const depth = groups.pop() as number;
      const end = groups.pop() as number;
      const start = groups.pop() as number;
      if (end - start <= SMALL_GROUP) {
        insertionSort(order, start, end, depth, digitOf);
        continue;
      }
      let isUniform = true;
      for (let i = start; i < end; i++) {
        digits[i] = digitOf(order[i], depth);
        isUniform &&= digits[i] === digits[start];
      }
      if (isUniform) {
        if (digits[start] > 0) groups.push(start, end, depth + 1);
        continue;
      }
      ends.fill(0);
      for (let i = start; i < end; i++) ends[digits[i]]++;
      for (let digit = 0, at = start; digit < ends.length; digit++) {
        const size = ends[digit];
        if (size > 1 && digit > 0) groups.push(at, at + size, depth + 1);
        ends[digit] = at;
        at += size;
      }
      for (let i = start; i < end; i++) spare[ends[digits[i]]++] = order[i];
      for (let i = start; i < end; i++) order[i] = spare[i];
    }
    return order;
  }
}

function insertionSort(
  order: Int32Array,
  start: number,
  end: number,
  depth: number,
  digitOf: (at: number, depth: number) => number,
): void {
  for (let i = start + 1; i < end; i++) {
    const moving = order[i];
    let to = i;
    for (; to > start; to--) {
      let at = depth;
      while (digitOf(moving, at) > 0 && digitOf(moving, at) === digitOf(order[to - 1], at)) at++;
      if (digitOf(moving, at) >= digitOf(order[to - 1], at)) break;
      order[to] = order[to - 1];
    }
    order[to] = moving;
  }
}
