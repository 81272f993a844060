import { resized } from '@moraine/sparql';
import type { KeyChange } from '../storage/keyspace.ts';
import { sortedOrder } from './sort-keys.ts';

const DELETED = -1;
const FIRST_BYTES = 4096;
/** Memory that is never touched costs nothing, and copying does: so buffers grow in large steps. */
const GROWTH = 16;
const LARGEST_STEP = 2 ** 27;

function grownTo(needed: number): number {
  return Math.min(GROWTH * needed, needed + LARGEST_STEP);
}

/** Changes of keys, held as bytes outside the heap, to be read back in the order of their keys. No key comes twice. */
export class KeyRun {
  count = 0;
  bytes = 0;
  #arena = Buffer.allocUnsafe(FIRST_BYTES);
  /** For each change: where its key starts, where that ends and the value starts, and where the value ends. */
  #places = new Int32Array(0);

  add(key: string, value: string | undefined): void {
    const needed = this.bytes + 3 * (key.length + (value?.length ?? 0));
    if (needed > this.#arena.length) {
      const larger = Buffer.allocUnsafe(grownTo(needed));
      this.#arena.copy(larger, 0, 0, this.bytes);
      this.#arena = larger;
    }
    const at = 3 * this.count++;
    if (at + 3 > this.#places.length) this.#places = resized(this.#places, 4 * (at + 3));
    this.#places[at] = this.bytes;
    this.bytes += this.#arena.write(key, this.bytes);
    this.#places[at + 1] = this.bytes;
    if (value) this.bytes += this.#arena.write(value, this.bytes);
    this.#places[at + 2] = value === undefined ? DELETED : this.bytes;
  }

  *sorted(): Generator<KeyChange> {
    const arena = this.#arena;
    const places = this.#places;
    for (const at of sortedOrder(
      arena,
      places,
      new Int32Array(this.count).map((_, i) => 3 * i),
    )) {
      const value = places[at + 2] === DELETED ? undefined : arena.toString(undefined, places[at + 1], places[at + 2]);
      yield [arena.toString(undefined, places[at], places[at + 1]), value];
    }
  }
}
