import type { TermDictionary } from '@moraine/rdf/internal';
import type { Rows } from '../rows/rows.ts';
import { type Value, valueFromText } from './value.ts';

/** All that an evaluator knows of terms. Equal terms have equal ids, and 0 is no term. */
export interface Terms {
  /** The id for a term's text, made if need be. */
  idOf(text: string): number;
  textOf(id: number): string;
  valueOf(id: number): Value | undefined;
  /** Says that these columns are about to be decoded, so that terms on disk can be read together. */
  prefetch?(rows: Rows, columns: ArrayLike<number>): void;
}

export class DictionaryTerms implements Terms {
  readonly #dictionary: TermDictionary;

  constructor(dictionary: TermDictionary) {
    this.#dictionary = dictionary;
  }

  idOf(text: string): number {
    return this.#dictionary.intern(text);
  }

  textOf(id: number): string {
    return this.#dictionary.text(id);
  }

  valueOf(id: number): Value | undefined {
    if (id === 0) return undefined;
    const known = this.#dictionary.derived(id) as Value | undefined;
    if (known) return known;
    const value = valueFromText(this.#dictionary.text(id));
    this.#dictionary.setDerived(id, value);
    return value;
  }
}
