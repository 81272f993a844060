import { BATCH_QUADS } from '../../batch-builder.ts';

/** Twice the terms that a batch can have, and a power of two. */
const SLOTS = 8 * BATCH_QUADS;
/** Terms that collide more often than this are not remembered, so no file can make look-ups slow. */
const MAX_PROBES = 16;

/** Finds the id that a batch gave to a term by the term's bytes, without making a string of them. */
export class TermTable {
  /** Per slot, the place of an entry in `#entries`, or 0. */
  readonly #slots = new Int32Array(SLOTS);
  /** Entries of hash, id, length in bytes, and those bytes as words. */
  #entries = new Int32Array(1 << 16);
  #size = 1;
  #freeSlot = -1;

  get isSmall(): boolean {
    return this.#entries.byteLength <= 2 ** 21;
  }

  clear(): void {
    if (this.#size > 1) this.#slots.fill(0);
    this.#size = 1;
  }

  /** The id of these bytes, or 0. Up to three bytes after them must be readable. */
  find(view: DataView, start: number, length: number, hash: number): number {
    const entries = this.#entries;
    let slot = (hash ^ (hash >>> 16)) & (SLOTS - 1);
    for (let probes = 0; probes < MAX_PROBES; probes++, slot = (slot + 1) & (SLOTS - 1)) {
      const entry = this.#slots[slot];
      if (entry === 0) {
        this.#freeSlot = slot;
        return 0;
      }
      if (entries[entry] !== hash || entries[entry + 2] !== length) continue;
      const lastWord = start + (length & ~3);
      let at = start;
      let word = entry + 3;
      for (; at < lastWord && entries[word] === view.getInt32(at, true); at += 4) word++;
      if (at === lastWord && entries[word] === lowBytes(view.getInt32(at, true), length & 3)) return entries[entry + 1];
    }
    this.#freeSlot = -1;
    return 0;
  }

  /** Remembers the bytes that the last `find` missed. */
  add(view: DataView, start: number, length: number, hash: number, id: number): void {
    if (this.#freeSlot < 0) return;
    const needed = this.#size + 4 + (length >> 2);
    if (needed > this.#entries.length) {
      const larger = new Int32Array(2 * needed);
      larger.set(this.#entries);
      this.#entries = larger;
    }
    const entries = this.#entries;
    let word = this.#size;
    this.#slots[this.#freeSlot] = word;
    entries[word++] = hash;
    entries[word++] = id;
    entries[word++] = length;
    let at = start;
    for (; word < needed - 1; at += 4) entries[word++] = view.getInt32(at, true);
    entries[word] = lowBytes(view.getInt32(at, true), length & 3);
    this.#size = needed;
  }
}

/** The first `count` (0 to 3) bytes of a little-endian word. */
export function lowBytes(word: number, count: number): number {
  return word & ((1 << (8 * count)) - 1);
}
