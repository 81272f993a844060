import { MoraineError } from './errors.ts';
import { termFromText } from './term-text.ts';
import type { Term } from './terms.ts';

/** The id of no term: an unbound variable. */
export const UNBOUND = 0;

/** Below the 2^24 entries of a Map, which counts deleted ones until it is rebuilt. */
const MAX_TERMS = 16_000_000;
const FIRST_SWEEP_AT = 16_384;

/** Whatever keeps ids between sweeps. It sets `inUse[id] = 1` for each. */
export interface TermHolder {
  markTerms(inUse: Uint8Array): void;
}

/**
 * Small integer ids for term texts. Ids are reclaimed by mark and sweep, not by counting references,
 * so that copying an id costs nothing. A sweep is due when the size has doubled, which keeps its cost per term constant.
 */
export class TermDictionary {
  #ids = new Map<string, number>();
  readonly #texts: string[] = [''];
  readonly #freeIds: number[] = [];
  #sweepAt = FIRST_SWEEP_AT;
  /** A slot per id for what the evaluator derives from the term. A sweep clears it together with the id. */
  readonly derived: unknown[] = [undefined];

  get size(): number {
    return this.#ids.size;
  }

  get sweepIsDue(): boolean {
    return this.#ids.size >= this.#sweepAt;
  }

  intern(text: string): number {
    return this.#ids.get(text) ?? this.#add(text);
  }

  find(text: string): number | undefined {
    return this.#ids.get(text);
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
    this.#ids = new Map();
    this.#freeIds.length = 0;
    for (let id = texts.length - 1; id > UNBOUND; id--) {
      if (inUse[id]) {
        this.#ids.set(texts[id], id);
      } else {
        texts[id] = '';
        this.derived[id] = undefined;
        this.#freeIds.push(id);
      }
    }
    const live = this.#ids.size;
    this.#sweepAt = Math.max(FIRST_SWEEP_AT, Math.min(2 * live, (live + MAX_TERMS) / 2));
  }

  #add(text: string): number {
    if (this.#ids.size >= MAX_TERMS) {
      throw new MoraineError('LIMIT_EXCEEDED', `windows and static data hold more than ${MAX_TERMS} distinct terms`);
    }
    const id = this.#freeIds.pop() ?? this.#texts.length;
    this.#texts[id] = text;
    this.derived[id] = undefined;
    this.#ids.set(text, id);
    return id;
  }
}
