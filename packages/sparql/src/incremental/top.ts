import type { Select } from '../algebra/algebra.ts';
import { rowOrder } from '../rows/row-order.ts';
import { RowTable } from '../rows/row-table.ts';
import { Rows } from '../rows/rows.ts';
import { SortedMap } from '../sorted-map.ts';
import type { Terms } from '../values/terms.ts';
import type { DatasetChanges, Operator } from './operator.ts';

/**
 * OFFSET and LIMIT. All rows are kept in order, so a step costs its changes and a walk over the rows up to the limit.
 * The selected variables are the input's first columns; the others are only there to sort by.
 */
export class Top implements Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly [Operator];
  readonly #select: Select;
  readonly #rows: RowTable;
  readonly #sortedSlots: SortedMap<number, undefined>;
  #chosen: Rows;
  readonly #output: Rows;

  constructor(input: Operator, select: Select, terms: Terms) {
    const width = input.columns.length;
    const order = rowOrder(select.order, input.columns, terms);
    this.columns = input.columns;
    this.inputs = [input];
    this.#select = select;
    this.#rows = new RowTable(width);
    this.#sortedSlots = new SortedMap(undefined, (a, b) => order(this.#rows.cells, a * width, b * width));
    this.#chosen = new Rows(width);
    this.#output = new Rows(width);
  }

  step(dataset: DatasetChanges): Rows {
    const { cells, weights, length, width } = this.inputs[0].step(dataset);
    if (length === 0) return this.#output.clear();
    for (let i = 0; i < length; i++) {
      const slot = this.#rows.insert(cells, i * width);
      const copies = this.#rows.weights[slot];
      if (copies === 0) this.#sortedSlots.set(slot, undefined);
      else if (copies === -weights[i]) this.#sortedSlots.delete(slot);
      this.#rows.addAt(slot, weights[i]);
    }
    const before = this.#chosen;
    this.#chosen = this.#choose();
    return new RowTable(width).addAll(before, -1).addAll(this.#chosen).copyTo(this.#output.clear());
  }

  markTerms(inUse: Uint8Array): void {
    this.#rows.markTerms(inUse);
  }

  #choose(): Rows {
    const { offset, limit, distinct, variables } = this.#select;
    const { cells, weights, width } = this.#rows;
    const chosen = new Rows(width);
    const seen = new RowTable(variables.length);
    let position = 0;
    for (const slot of this.#sortedSlots.keys()) {
      if (position >= offset + limit) break;
      if (distinct && seen.add(cells, slot * width, 1) > 1) continue;
      const end = position + (distinct ? 1 : weights[slot]);
      const copies = Math.min(end, offset + limit) - Math.max(position, offset);
      if (copies > 0) chosen.appendCopy(cells, slot * width, copies);
      position = end;
    }
    return chosen;
  }
}
