import { noteWork } from '../execution/step-limit.ts';
import { Rows } from '../rows/rows.ts';
import { type JoinSide, joinSides } from './join-side.ts';
import type { DatasetChanges, Operator } from './operator.ts';

/** A symmetric hash join: each change meets the rows that the other side holds at that moment. */
export class Join implements Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly [Operator, Operator];
  readonly #sides: readonly [JoinSide, JoinSide];
  readonly #output: Rows;

  constructor(left: Operator, right: Operator, columns: readonly string[]) {
    this.columns = columns;
    this.inputs = [left, right];
    this.#sides = joinSides(left.columns, right.columns, columns);
    this.#output = new Rows(columns.length);
  }

  step(dataset: DatasetChanges): Rows {
    const [left, right] = this.#sides;
    const leftChanges = this.inputs[0].step(dataset);
    const rightChanges = this.inputs[1].step(dataset);
    this.#output.clear();
    this.#apply(leftChanges, left, right);
    this.#apply(rightChanges, right, left);
    return this.#output;
  }

  markTerms(inUse: Uint8Array): void {
    for (const side of this.#sides) side.index.rows.markTerms(inUse);
  }

  #apply({ cells, weights, length, width }: Rows, own: JoinSide, other: JoinSide): void {
    const output = this.#output;
    for (let i = 0, base = 0; i < length; i++, base += width) {
      const partners = own.findPartners(cells, base, other);
      noteWork(4 * partners);
      for (let partner = 0; partner < partners; partner++) {
        const slot = other.index.matches[partner];
        const at = output.append(weights[i] * other.index.rows.weights[slot]);
        own.write(cells, base, output.cells, at);
        other.complete(slot, output.cells, at);
      }
      own.index.add(cells, base, weights[i]);
    }
  }
}
