import { toNTriples } from '@moraine/rdf';
import type { PatternOf } from '../algebra/algebra.ts';
import { Rows } from '../rows/rows.ts';
import type { Terms } from '../values/terms.ts';
import type { Operator } from './operator.ts';

/** Constant rows, which all enter in the first step. */
export class Values implements Operator {
  readonly columns: readonly string[];
  readonly inputs = [];
  readonly #rows: Rows;
  #given = false;

  constructor({ variables, rows }: PatternOf<'values'>, terms: Terms) {
    this.columns = variables;
    this.#rows = new Rows(variables.length);
    for (const row of rows) {
      this.#rows.appendCopy(
        Int32Array.from(row, (term) => (term ? terms.idOf(toNTriples(term)) : 0)),
        0,
        1,
      );
    }
  }

  step(): Rows {
    if (this.#given) this.#rows.clear();
    this.#given = true;
    return this.#rows;
  }

  markTerms(inUse: Uint8Array): void {
    this.#rows.markTerms(inUse);
  }
}
