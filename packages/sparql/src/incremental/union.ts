import { positionsOf, Rows } from '../rows/rows.ts';
import type { DatasetChanges, Operator } from './operator.ts';

/** UNION: the rows of all inputs, in common columns. With one input, it is a projection. */
export class Union implements Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly Operator[];
  readonly #positions: Int32Array[];
  readonly #output: Rows;

  constructor(inputs: readonly Operator[], columns: readonly string[]) {
    this.columns = columns;
    this.inputs = inputs;
    this.#positions = inputs.map((input) => positionsOf(columns, input.columns));
    this.#output = new Rows(columns.length);
  }

  step(dataset: DatasetChanges): Rows {
    const output = this.#output.clear();
    for (const [which, input] of this.inputs.entries()) {
      const { cells, weights, length, width } = input.step(dataset);
      for (let i = 0; i < length; i++) output.appendPicked(cells, i * width, this.#positions[which], weights[i]);
    }
    return output;
  }
}
