import { randomInt } from 'node:crypto';
import { MoraineError } from './errors.ts';
import { termFromText } from './term-text.ts';
import type { Term } from './terms.ts';

/** The id of no term: an unbound variable. */
export const UNBOUND = 0;

const MAX_TERMS = 16_000_000;
const FIRST_SWEEP_AT = 16_384;
/** So that no input can be made to collide. Ids, and so results, do not depend on it. */
const SEED = randomInt(2 ** 31);

function hashOf(text: string): number {
  let hash = SEED;
  const last = text.length - 1;
  for (let i = 0; i < last; i += 2) {
    hash = Math.imul(hash ^ (text.charCodeAt(i) | (text.charCodeAt(i + 1) << 16)), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash ^ text.charCodeAt(last), 0x85ebca6b);
  return hash ^ (hash >>> 16);
}

/** Whatever keeps ids between sweeps. It sets `inUse[id] = 1` for each. */
export interface TermHolder {
  markTerms(inUse: Uint8Array): void;
}

/**
 * Small integer ids for term texts. Ids are reclaimed by mark and sweep, not by counting references,
 * so that copying an id costs nothing. A sweep is due when the size has doubled, which keeps its cost per term constant.
 */
export class TermDictionary {
  /** Pairs of hash and id, probed in a line. A Map spent most of its time on growing again after each sweep. */
  #table = new Int32Array(32);
  #size = 0;
  readonly #texts: string[] = [''];
  readonly #freeIds: number[] = [];
  #sweepAt = FIRST_SWEEP_AT;
  /** A slot per id for what the evaluator derives from the term. A sweep clears it together with the id. */
  readonly derived: unknown[] = [undefined];

  get size(): number {
    return this.#size;
  }

  get sweepIsDue(): boolean {
    return this.#size >= this.#sweepAt;
  }

  intern(text: string): number {
    const hash = hashOf(text);
    const at = this.#placeOf(text, hash);
    return this.#table[at + 1] || this.#add(text, hash, at);
  }

  find(text: string): number | undefined {
    return this.#table[this.#placeOf(text, hashOf(text)) + 1] || undefined;
  }

  text(id: number): string {
    return this.#texts[id];
  }

  term(id: number): Term {
    return termFromText(this.#texts[id]);
  }

  /** Allows for `terms` more before the next sweep. */
  postponeSweep(terms: number): void {
    this.#sweepAt = Math.min(this.#sweepAt + terms, (this.#sweepAt + MAX_TERMS) / 2);
  }

  /** Frees every id that none of `holders` marks. */
  sweep(holders: Iterable<TermHolder>): void {
    const texts = this.#texts;
    const inUse = new Uint8Array(texts.length);
    for (const holder of holders) holder.markTerms(inUse);
    this.#freeIds.length = 0;
    for (let id = texts.length - 1; id > UNBOUND; id--) {
      if (inUse[id]) continue;
      texts[id] = '';
      this.derived[id] = undefined;
      this.#freeIds.push(id);
    }
    this.#rebuild(this.#table.length, inUse);
    const live = this.#size;
    this.#sweepAt = Math.max(FIRST_SWEEP_AT, Math.min(2 * live, (live + MAX_TERMS) / 2));
  }

  /** Where the text's pair is, or where it would go. */
  #placeOf(text: string, hash: number): number {
    const table = this.#table;
    const mask = table.length - 1;
    let at = (hash << 1) & mask;
    while (table[at + 1] !== UNBOUND && (table[at] !== hash || this.#texts[table[at + 1]] !== text))
      at = (at + 2) & mask;
    return at;
  }

  #rebuild(length: number, inUse?: Uint8Array): void {
    const old = this.#table;
    const table = new Int32Array(length);
    let size = 0;
    for (let from = 0; from < old.length; from += 2) {
      const id = old[from + 1];
      if (id === UNBOUND || inUse?.[id] === 0) continue;
      let at = (old[from] << 1) & (length - 1);
      while (table[at + 1] !== UNBOUND) at = (at + 2) & (length - 1);
      table[at] = old[from];
      table[at + 1] = id;
      size++;
    }
    this.#table = table;
    this.#size = size;
  }

  #add(text: string, hash: number, at: number): number {
    if (this.#size >= MAX_TERMS) {
      throw new MoraineError('LIMIT_EXCEEDED', `windows and static data hold more than ${MAX_TERMS} distinct terms`);
    }
    const id = this.#freeIds.pop() ?? this.#texts.length;
    this.#texts[id] = text;
    this.derived[id] = undefined;
    this.#table[at] = hash;
    this.#table[at + 1] = id;
    if (4 * ++this.#size > this.#table.length) this.#rebuild(2 * this.#table.length);
    return id;
  }
}
