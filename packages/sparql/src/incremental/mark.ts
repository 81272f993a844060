import { RowIndex } from '../rows/row-index.ts';
import { NO_SLOT, RowTable } from '../rows/row-table.ts';
import { Rows } from '../rows/rows.ts';
import type { DatasetChanges, Operator } from './operator.ts';

export const MATCHED = 1;
const UNMATCHED = 2;

/** Replaces the ticket in each row's last column by whether the second input, which has only tickets, holds it. */
export class Mark implements Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly [Operator, Operator];
  readonly #rows: RowIndex;
  readonly #matchedTickets = new RowTable(1);
  readonly #output: Rows;

  constructor(rows: Operator, tickets: Operator, column: string) {
    this.columns = rows.columns.with(-1, column);
    this.inputs = [rows, tickets];
    this.#rows = new RowIndex(this.columns.length, Int32Array.of(this.columns.length - 1));
    this.#output = new Rows(this.columns.length);
  }

  step(dataset: DatasetChanges): Rows {
    const [rows, tickets] = this.inputs.map((input) => input.step(dataset));
    const { width } = rows;
    this.#output.clear();
    // Rows that leave do so under their old mark, and rows that enter get the new one; so neither is marked twice.
    const changes = new RowTable(width).addAll(rows).copyTo(new Rows(width));
    this.#applyRows(changes, -1);
    this.#applyTickets(new RowTable(1).addAll(tickets).copyTo(new Rows(1)));
    this.#applyRows(changes, 1);
    return this.#output;
  }

  markTerms(inUse: Uint8Array): void {
    this.#rows.rows.markTerms(inUse);
  }

  #applyRows({ cells, weights, length, width }: Rows, sign: number): void {
    for (let i = 0, base = 0; i < length; i++, base += width) {
      if (Math.sign(weights[i]) !== sign) continue;
      this.#rows.add(cells, base, weights[i]);
      this.#emit(cells, base, weights[i], this.#matchedTickets.find(cells, base + width - 1) !== NO_SLOT);
    }
  }

  #applyTickets({ cells, weights, length }: Rows): void {
    const index = this.#rows;
    for (let i = 0; i < length; i++) {
      const count = this.#matchedTickets.add(cells, i, weights[i]);
      if (count !== 0 && count !== weights[i]) continue;
      const found = index.match(cells.subarray(i, i + 1));
      for (const slot of index.matches.subarray(0, found)) {
        this.#emit(index.rows.cells, slot * index.rows.width, -index.rows.weights[slot], count === 0);
        this.#emit(index.rows.cells, slot * index.rows.width, index.rows.weights[slot], count !== 0);
      }
    }
  }

  #emit(cells: Int32Array, base: number, weight: number, isMatched: boolean): void {
    const output = this.#output;
    const at = output.appendCopy(cells, base, weight);
    output.cells[at + output.width - 1] = isMatched ? MATCHED : UNMATCHED;
  }
}
