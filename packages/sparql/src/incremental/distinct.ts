import { RowTable } from '../rows/row-table.ts';
import { Rows } from '../rows/rows.ts';
import type { DatasetChanges, Operator } from './operator.ts';

/** DISTINCT: a row enters with its first copy and leaves with its last. */
export class Distinct implements Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly [Operator];
  readonly #copies: RowTable;
  readonly #output: Rows;

  constructor(input: Operator) {
    this.columns = input.columns;
    this.inputs = [input];
    this.#copies = new RowTable(this.columns.length);
    this.#output = new Rows(this.columns.length);
  }

  step(dataset: DatasetChanges): Rows {
    const output = this.#output.clear();
    const { cells, weights, length, width } = this.inputs[0].step(dataset);
    for (let i = 0; i < length; i++) {
      const copies = this.#copies.add(cells, i * width, weights[i]);
      if (copies === 0) output.appendCopy(cells, i * width, -1);
      else if (copies === weights[i]) output.appendCopy(cells, i * width, 1);
    }
    return output;
  }

  markTerms(inUse: Uint8Array): void {
    this.#copies.markTerms(inUse);
  }
}
