import type { RowFunction } from '../expressions/compile.ts';
import { pick, positionsOf, Rows } from '../rows/rows.ts';
import type { Terms } from '../values/terms.ts';
import type { DatasetChanges, Operator } from './operator.ts';

/** BIND. A retraction computes the value again, so nothing is stored. */
export class Extend implements Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly [Operator];
  termBytes = 0;
  readonly #compute: RowFunction<number>;
  readonly #terms: Terms;
  readonly #positions: Int32Array;
  readonly #output: Rows;

  constructor(input: Operator, kept: readonly string[], variable: string, compute: RowFunction<number>, terms: Terms) {
    this.columns = [...kept, variable];
    this.inputs = [input];
    this.#compute = compute;
    this.#terms = terms;
    this.#positions = positionsOf(kept, input.columns);
    this.#output = new Rows(this.columns.length);
  }

  step(dataset: DatasetChanges): Rows {
    const output = this.#output.clear();
    const { cells, weights, length, width } = this.inputs[0].step(dataset);
    for (let i = 0; i < length; i++) {
      const at = output.append(weights[i]);
      pick(cells, i * width, this.#positions, output.cells, at);
      const id = this.#compute(cells, i * width);
      output.cells[at + output.width - 1] = id;
      if (id !== 0) this.termBytes += weights[i] * this.#terms.textOf(id).length;
    }
    return output;
  }
}
