import { MoraineError } from '@moraine/rdf';

export const DEFAULT_MEMORY_LIMIT = 2 ** 30;

/** The memory that one query may hold in joins, sorts, groups and results. Holders report estimates of their size. */
export class Budget {
  readonly #limit: number;
  #used = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Takes bytes, or gives them back if negative. */
  spend(bytes: number, purpose: string): void {
    this.#used += bytes;
    if (bytes > 0 && this.#used > this.#limit) {
      throw new MoraineError(
        'MEMORY_LIMIT',
        `the query needs more than its memory limit of ${this.#limit} bytes, for ${purpose}`,
      );
    }
  }

  /** For one holder: call the result with its size whenever that changes, and with 0 when it is done. */
  meter(purpose: string): (bytes: number) => void {
    let held = 0;
    return (bytes) => {
      const change = bytes - held;
      held = bytes;
      this.spend(change, purpose);
    };
  }
}
