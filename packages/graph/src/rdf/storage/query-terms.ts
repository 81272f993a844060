import { type Budget, integer, type Rows, type Terms, type Value, valueFromText } from '@moraine/sparql';
import type { Dictionary } from './dictionary.ts';
import { FIRST_INLINE_ID, inlineId, inlineInteger, inlineText } from './term-ids.ts';

const OWN_TERM_BYTES = 150;

/** The terms of one query or transaction: the store's, and under ids below zero those that the store lacks. */
export class QueryTerms implements Terms {
  /** Pays for the terms made from now on. */
  budget: Budget | undefined;
  readonly #dictionary: Dictionary | undefined;
  /** Asked first, so that a term keeps its id although a writer stores it meanwhile. */
  readonly #ownIds = new Map<string, number>();
  readonly #ownTexts: string[] = [''];
  readonly #ownValues = new Map<number, Value>();

  constructor(dictionary: Dictionary | undefined) {
    this.#dictionary = dictionary;
  }

  idOf(text: string): number {
    return inlineId(text) || (this.#ownIds.get(text) ?? (this.#dictionary?.idOf(text) || this.#addOwn(text)));
  }

  textOf(id: number): string {
    if (id <= 0) return this.#ownTexts[0 - id];
    return id >= FIRST_INLINE_ID ? inlineText(id) : (this.#dictionary as Dictionary).textOf(id);
  }

  valueOf(id: number): Value | undefined {
    if (id > 0)
      return id >= FIRST_INLINE_ID ? integer(inlineInteger(id)) : (this.#dictionary as Dictionary).valueOf(id);
    if (id < 0 && !this.#ownValues.has(id)) this.#ownValues.set(id, valueFromText(this.#ownTexts[-id]));
    return this.#ownValues.get(id);
  }

  prefetch({ cells, length, width }: Rows, columns: ArrayLike<number>): void {
    const dictionary = this.#dictionary;
    if (!dictionary || length * columns.length < 4) return;
    const missing = new Set<number>();
    for (let column = 0; column < columns.length; column++) {
      for (let at = columns[column], previous = 0; at < length * width; previous = cells[at], at += width) {
        const id = cells[at];
        if (id !== previous && id > 0 && id < FIRST_INLINE_ID && !dictionary.isCached(id)) missing.add(id);
      }
    }
    if (missing.size > 0) dictionary.fetch([...missing]);
  }

  #addOwn(text: string): number {
    this.budget?.spend(OWN_TERM_BYTES + text.length, 'computed terms');
    const id = 1 - this.#ownTexts.push(text);
    this.#ownIds.set(text, id);
    return id;
  }
}
