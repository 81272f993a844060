import { randomInt } from 'node:crypto';
import { rehashed } from '@moraine/rdf/internal';

/** So that no ids can be chosen to collide. */
const SEED = randomInt(2 ** 30);
const PAGE_BITS = 12;
const PAGE_MASK = 2 ** PAGE_BITS - 1;

/** A set that only grows. Growing a `Set` of thousands took a quarter of a traversal's time. */
export class TextSet {
  size = 0;
  /** Pairs of a hash and the text's number from 1, probed in a line. */
  #table = new Int32Array(16);
  readonly #pages: string[][] = [];

  /** Says whether the text is new. */
  add(text: string): boolean {
    const hash = hashOf(text);
    const table = this.#table;
    const mask = table.length - 1;
    let at = (hash << 1) & mask;
    for (; table[at + 1] !== 0; at = (at + 2) & mask) {
      const index = table[at + 1] - 1;
      if (table[at] === hash && this.#pages[index >> PAGE_BITS][index & PAGE_MASK] === text) return false;
    }
    if ((this.size & PAGE_MASK) === 0) this.#pages.push([]);
    this.#pages[this.size >> PAGE_BITS].push(text);
    table[at] = hash;
    table[at + 1] = ++this.size;
    if (4 * this.size > table.length) this.#table = rehashed(table, 2 * table.length);
    return true;
  }
}

function hashOf(text: string): number {
  let hash = SEED;
  for (let i = 0; i < text.length; i++) {
    hash = Math.imul(hash ^ text.charCodeAt(i), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}
