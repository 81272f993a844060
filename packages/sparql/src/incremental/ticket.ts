import { RowTable } from '../rows/row-table.ts';
import { pick, positionsOf, Rows } from '../rows/rows.ts';
import type { DatasetChanges, Operator } from './operator.ts';

/**
 * Adds a column that numbers the distinct values of some others, unbound ones included. The right side of OPTIONAL,
 * MINUS or EXISTS is evaluated once per ticket, and its solutions find their way back to the rows by it.
 */
export class Ticket implements Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly [Operator];
  readonly #keyPositions: Int32Array;
  readonly #keys: RowTable;
  readonly #output: Rows;

  constructor(input: Operator, keyColumns: readonly string[], column: string) {
    this.columns = [...input.columns, column];
    this.inputs = [input];
    this.#keyPositions = positionsOf(keyColumns, input.columns);
    this.#keys = new RowTable(keyColumns.length);
    this.#output = new Rows(this.columns.length);
  }

  step(dataset: DatasetChanges): Rows {
    const output = this.#output.clear();
    const { cells, weights, length, width } = this.inputs[0].step(dataset);
    const keys = this.#keys;
    const key = new Int32Array(keys.width);
    const emptied = new Set<number>();
    for (let i = 0, base = 0; i < length; i++, base += width) {
      const slot = keys.insert(pick(cells, base, this.#keyPositions, key), 0);
      keys.weights[slot] += weights[i];
      if (keys.weights[slot] === 0) emptied.add(slot);
      const at = output.append(weights[i]);
      for (let column = 0; column < width; column++) output.cells[at + column] = cells[base + column];
      output.cells[at + width] = slot + 1;
    }
    // Only now, so that no ticket has two meanings within a step.
    for (const slot of emptied) if (keys.weights[slot] === 0) keys.remove(slot);
    return output;
  }

  markTerms(inUse: Uint8Array): void {
    this.#keys.markTerms(inUse);
  }
}
