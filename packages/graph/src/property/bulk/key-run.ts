import { type StoredEntry, writeBytes } from '@moraine/kv/internal';
import { resized } from '@moraine/sparql';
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
    this.bytes += writeBytes(this.#arena, this.bytes, key);
    this.#places[at + 1] = this.bytes;
    if (value) this.bytes += this.#arena.write(value, this.bytes);
    this.#places[at + 2] = value === undefined ? DELETED : this.bytes;
  }

  /** It gives one object again and again. */
  *sorted(): Generator<StoredEntry> {
    const places = this.#places;
    const entry = { bytes: this.#arena, start: 0, keyEnd: 0, valueEnd: 0 };
    const unsorted = new Int32Array(this.count).map((_, i) => 3 * i);
    for (const at of sortedOrder(this.#arena, places, unsorted)) {
      entry.start = places[at];
      entry.keyEnd = places[at + 1];
      entry.valueEnd = places[at + 2];
      yield entry;
    }
  }
}
