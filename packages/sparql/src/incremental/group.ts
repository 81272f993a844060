import { AggregateColumn, type AggregateContext } from '../aggregates/aggregate-column.ts';
import type { Aggregate } from '../algebra/algebra.ts';
import { RowTable } from '../rows/row-table.ts';
import { pick, positionsOf, Rows } from '../rows/rows.ts';
import type { Terms } from '../values/terms.ts';
import { textOfValue } from '../values/value.ts';
import type { DatasetChanges, Operator } from './operator.ts';

/** GROUP BY. A step replaces the row of each group that it touched. Without keys there is always one group. */
export class Group implements Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly [Operator];
  readonly #terms: Terms;
  readonly #keyPositions: Int32Array;
  readonly #key: Int32Array;
  /** A group's weight is its number of rows. It may be zero until the step ends. */
  readonly #groups: RowTable;
  readonly #aggregates: AggregateColumn[];
  /** Per group, the row that was last given for it. */
  readonly #current: (Int32Array | undefined)[] = [];
  readonly #touched: number[] = [];
  readonly #isTouched: boolean[] = [];
  readonly #output: Rows;

  constructor(input: Operator, keys: readonly string[], aggregates: readonly Aggregate[], context: AggregateContext) {
    this.columns = [...keys, ...aggregates.map(({ variable }) => variable)];
    this.inputs = [input];
    this.#terms = context.terms;
    this.#keyPositions = positionsOf(keys, input.columns);
    this.#key = new Int32Array(keys.length);
    this.#groups = new RowTable(keys.length);
    this.#aggregates = aggregates.map((aggregate) => new AggregateColumn(aggregate, context, input.columns));
    this.#output = new Rows(this.columns.length);
    if (keys.length === 0) this.#touch(this.#key, 1);
  }

  step(dataset: DatasetChanges): Rows {
    const { cells, weights, length, width } = this.inputs[0].step(dataset);
    for (let i = 0, base = 0; i < length; i++, base += width) {
      const group = this.#touch(pick(cells, base, this.#keyPositions, this.#key), weights[i]);
      for (const aggregate of this.#aggregates) aggregate.update(group, cells, base, weights[i]);
    }
    this.#output.clear();
    for (const group of this.#touched) this.#replaceRow(group);
    this.#touched.length = 0;
    return this.#output;
  }

  markTerms(inUse: Uint8Array): void {
    for (const row of this.#current) if (row) for (const id of row) inUse[id] = 1;
    for (const aggregate of this.#aggregates) aggregate.markTerms(inUse);
  }

  #touch(key: Int32Array, weight: number): number {
    const group = this.#groups.insert(key, 0);
    if (!this.#isTouched[group]) {
      this.#isTouched[group] = true;
      this.#touched.push(group);
      if (!this.#current[group]) {
        this.#current[group] = undefined;
        for (const aggregate of this.#aggregates) aggregate.open(group);
      }
    }
    this.#groups.weights[group] += weight;
    return group;
  }

  #replaceRow(group: number): void {
    const before = this.#current[group];
    const after = this.#groups.weights[group] > 0 ? this.#computeRow(group) : undefined;
    this.#isTouched[group] = false;
    if (before && after?.every((id, i) => id === before[i])) return;
    this.#current[group] = after;
    if (before) this.#output.appendCopy(before, 0, -1);
    if (after) {
      this.#output.appendCopy(after, 0, 1);
    } else {
      this.#groups.remove(group);
      for (const aggregate of this.#aggregates) aggregate.release(group);
    }
  }

  #computeRow(group: number): Int32Array {
    const { cells, width } = this.#groups;
    const row = new Int32Array(this.columns.length);
    for (let i = 0; i < width; i++) row[i] = cells[group * width + i];
    for (const [i, aggregate] of this.#aggregates.entries()) {
      const value = aggregate.result(group);
      row[width + i] = value ? this.#terms.idOf(textOfValue(value)) : 0;
    }
    return row;
  }
}
