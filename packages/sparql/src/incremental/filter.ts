import type { RowFunction } from '../expressions/compile.ts';
import { positionsOf, Rows } from '../rows/rows.ts';
import type { DatasetChanges, Operator } from './operator.ts';

/** FILTER. A retraction passes exactly if its insertion did, since the test is a function of the row. */
export class Filter implements Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly [Operator];
  readonly #test: RowFunction<boolean>;
  readonly #positions: Int32Array;
  readonly #output: Rows;

  constructor(input: Operator, test: RowFunction<boolean>, columns: readonly string[]) {
    this.columns = columns;
    this.inputs = [input];
    this.#test = test;
    this.#positions = positionsOf(columns, input.columns);
    this.#output = new Rows(columns.length);
  }

  step(dataset: DatasetChanges): Rows {
    const output = this.#output.clear();
    const { cells, weights, length, width } = this.inputs[0].step(dataset);
    for (let i = 0; i < length; i++) {
      if (this.#test(cells, i * width)) output.appendPicked(cells, i * width, this.#positions, weights[i]);
    }
    return output;
  }
}
