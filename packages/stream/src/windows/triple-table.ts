import { nextCapacity, resized } from '@moraine/sparql';

/** A record has these cells after its subject, predicate and object. */
const NEXT = 3;
const HELD = 4;
export const SHOWN = 5;
export const RECORD = 6;

const NO_SLOT = -1;
/** So many triples with one subject and predicate, and objects are hashed too. */
const CROWD = 8;
const NEIGHBOURS_BITS = 6;
const SMALL_TABLE = 4096;
const LARGE_TABLE = 2 ** 16;

/**
 * Counts the copies of triples. Every quad of a stream comes through here twice, so this is `RowTable` cut to the
 * task: one record per triple, and the same hash, which keeps the triples of new subjects close together.
 */
export class TripleTable {
  size = 0;
  /** Every slot in use is below this. */
  end = 0;
  /** The record in slot `i` begins at `i * RECORD`. Its SHOWN cell is the caller's, who leaves it at 0. Holding may replace the array. */
  records = new Int32Array(0);
  #buckets = Int32Array.of(NO_SLOT);
  #firstFree = NO_SLOT;
  /** 0 while objects are not hashed, and then all ones. */
  #objectMask = 0;

  get capacity(): number {
    return this.records.length / RECORD;
  }

  /** Counts one more copy, and gives the triple's slot, which it keeps while it has any. */
  hold(subject: number, predicate: number, object: number): number {
    if (this.#firstFree === NO_SLOT && this.end * RECORD === this.records.length) this.#grow();
    const { records } = this;
    const buckets = this.#buckets;
    const bucket = this.#hash(subject, predicate, object) & (buckets.length - 1);
    let rivals = 0;
    for (let slot = buckets[bucket]; slot !== NO_SLOT; slot = records[slot * RECORD + NEXT]) {
      const at = slot * RECORD;
      if (records[at] !== subject || records[at + 1] !== predicate) continue;
      rivals++;
      if (records[at + 2] !== object) continue;
      records[at + HELD]++;
      return slot;
    }
    let slot = this.#firstFree;
    if (slot === NO_SLOT) slot = this.end++;
    else this.#firstFree = records[slot * RECORD + NEXT];
    const at = slot * RECORD;
    records[at] = subject;
    records[at + 1] = predicate;
    records[at + 2] = object;
    records[at + NEXT] = buckets[bucket];
    records[at + HELD] = 1;
    buckets[bucket] = slot;
    this.size++;
    if (rivals >= CROWD && this.#objectMask === 0) {
      this.#objectMask = -1;
      this.#relink();
    }
    return slot;
  }

  release(slot: number): void {
    const { records } = this;
    const at = slot * RECORD;
    if (--records[at + HELD] > 0) return;
    const buckets = this.#buckets;
    const bucket = this.#hash(records[at], records[at + 1], records[at + 2]) & (buckets.length - 1);
    let before = buckets[bucket];
    if (before === slot) {
      buckets[bucket] = records[at + NEXT];
    } else {
      while (records[before * RECORD + NEXT] !== slot) before = records[before * RECORD + NEXT];
      records[before * RECORD + NEXT] = records[at + NEXT];
    }
    records[at + NEXT] = this.#firstFree;
    this.#firstFree = slot;
    this.size--;
  }

  markTerms(inUse: Uint8Array): void {
    const { records } = this;
    for (let at = 0, end = this.end * RECORD; at < end; at += RECORD) {
      if (records[at + HELD] === 0) continue;
      inUse[records[at]] = 1;
      inUse[records[at + 1]] = 1;
      inUse[records[at + 2]] = 1;
    }
  }

  #hash(subject: number, predicate: number, object: number): number {
    return (mix(mix(mix(subject >> NEIGHBOURS_BITS) ^ predicate) ^ (object & this.#objectMask)) + subject) | 0;
  }

  #grow(): void {
    // A window's size is steady, so doubling would leave up to half of the table empty for good. But small steps for
    // a large table would touch several times its size in fresh pages.
    const growth = this.end < LARGE_TABLE ? 1.25 : 1.6;
    const capacity = Math.min(nextCapacity(this.end, 3), Math.ceil(growth * this.end) + SMALL_TABLE);
    this.records = resized(this.records, capacity * RECORD);
    if (this.#buckets.length > capacity) return;
    this.#buckets = new Int32Array(2 ** (32 - Math.clz32(capacity)));
    this.#relink();
  }

  #relink(): void {
    const { records } = this;
    const buckets = this.#buckets.fill(NO_SLOT);
    for (let slot = 0, at = 0; slot < this.end; slot++, at += RECORD) {
      if (records[at + HELD] === 0) continue;
      const bucket = this.#hash(records[at], records[at + 1], records[at + 2]) & (buckets.length - 1);
      records[at + NEXT] = buckets[bucket];
      buckets[bucket] = slot;
    }
  }
}

function mix(word: number): number {
  const product = Math.imul(word, 0x9e3779b1);
  return product ^ (product >>> 15);
}
