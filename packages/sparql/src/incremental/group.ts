import { AggregateColumn, type AggregateContext } from '../aggregates/aggregate-column.ts';
import type { Aggregate } from '../algebra/algebra.ts';
import { RowTable } from '../rows/row-table.ts';
import { pick, positionsOf, Rows, resized } from '../rows/rows.ts';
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
  /** Per group, the row that was last given for it, if `#hasRow`. */
  #current = new Int32Array(0);
  #hasRow = new Int32Array(0);
  #isTouched = new Int32Array(0);
  readonly #touched: number[] = [];
  readonly #row: Int32Array;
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
    this.#row = new Int32Array(this.columns.length);
    if (keys.length === 0) this.#touch(this.#key, 1);
  }

  step(dataset: DatasetChanges): Rows {
    this.#accumulate(this.inputs[0].step(dataset));
    this.#output.clear();
    for (const group of this.#touched) this.#replaceRow(group);
    this.#touched.length = 0;
    return this.#output;
  }

  markTerms(inUse: Uint8Array): void {
    const width = this.#row.length;
    for (let group = 0; group < this.#groups.end; group++) {
      if (this.#hasRow[group]) for (let i = 0; i < width; i++) inUse[this.#current[group * width + i]] = 1;
    }
    for (const aggregate of this.#aggregates) aggregate.markTerms(inUse);
  }

  #accumulate({ cells, weights, length, width }: Rows): void {
    const aggregates = this.#aggregates;
    for (let i = 0, base = 0; i < length; i++, base += width) {
      const group = this.#touch(pick(cells, base, this.#keyPositions, this.#key), weights[i]);
      for (let column = 0; column < aggregates.length; column++)
        aggregates[column].update(group, cells, base, weights[i]);
    }
  }

  #touch(key: Int32Array, weight: number): number {
    const group = this.#groups.insert(key, 0);
    if (group >= this.#isTouched.length || this.#isTouched[group] === 0) this.#firstTouch(group);
    this.#groups.weights[group] += weight;
    return group;
  }

  #firstTouch(group: number): void {
    const { capacity } = this.#groups;
    if (this.#isTouched.length < capacity) {
      this.#current = resized(this.#current, capacity * this.#row.length);
      this.#hasRow = resized(this.#hasRow, capacity);
      this.#isTouched = resized(this.#isTouched, capacity);
    }
    this.#isTouched[group] = 1;
    this.#touched.push(group);
    if (!this.#hasRow[group]) for (const aggregate of this.#aggregates) aggregate.open(group);
  }

  #replaceRow(group: number): void {
    const current = this.#current;
    const row = this.#row;
    const base = group * row.length;
    const stays = this.#groups.weights[group] > 0;
    this.#isTouched[group] = 0;
    if (stays) this.#computeRow(group, row);
    if (this.#hasRow[group]) {
      let same = 0;
      while (stays && same < row.length && row[same] === current[base + same]) same++;
      if (stays && same === row.length) return;
      this.#output.appendCopy(current, base, -1);
    }
    this.#hasRow[group] = Number(stays);
    if (stays) {
      for (let i = 0; i < row.length; i++) current[base + i] = row[i];
      this.#output.appendCopy(row, 0, 1);
    } else {
      this.#groups.remove(group);
      for (const aggregate of this.#aggregates) aggregate.release(group);
    }
  }

  #computeRow(group: number, row: Int32Array): void {
    const { cells, width } = this.#groups;
    for (let i = 0; i < width; i++) row[i] = cells[group * width + i];
    for (let column = 0; column < this.#aggregates.length; column++) {
      const value = this.#aggregates[column].result(group);
      row[width + column] = value ? this.#terms.idOf(textOfValue(value)) : 0;
    }
  }
}
