import type { Budget } from '../../execution/budget.ts';
import { RowIndex } from '../../rows/row-index.ts';
import { pick, type Rows } from '../../rows/rows.ts';
import { PAUSE, type Step, seedFrom } from '../step.ts';

export interface TableLayout {
  /** The columns to keep of each solution. */
  readonly columns: Int32Array;
  /** Those of them by which solutions are found. */
  readonly keyColumns: Int32Array;
  /** The columns that the pattern takes from outside: the active graph, and what EXISTS passes in. */
  readonly parameters: Int32Array;
}

/** All solutions of a pattern that is evaluated by itself. They are kept for as long as the parameters stay the same. */
export class SolutionTable {
  index: RowIndex;
  readonly #pattern: Step;
  readonly #layout: TableLayout;
  readonly #meter: (bytes: number) => void;
  readonly #key: Int32Array;
  #arguments: Int32Array | undefined;

  constructor(pattern: Step, layout: TableLayout, budget: Budget) {
    this.#pattern = pattern;
    this.#layout = layout;
    this.#meter = budget.meter('a join');
    this.#key = new Int32Array(layout.keyColumns.length);
    this.index = this.#emptyIndex();
  }

  isFilledFor(cells: Int32Array, base: number): boolean {
    const { parameters } = this.#layout;
    if (!this.#arguments) return false;
    for (let i = 0; i < parameters.length; i++) if (cells[base + parameters[i]] !== this.#arguments[i]) return false;
    return true;
  }

  *fillFor(rows: Rows, base: number): Generator<Rows> {
    const { columns, parameters } = this.#layout;
    const solution = new Int32Array(columns.length);
    this.#arguments = undefined;
    this.index = this.#emptyIndex();
    for (const { cells, length, width } of this.#pattern([seedFrom(rows, base, parameters)])) {
      for (let i = 0; i < length; i++) this.index.add(pick(cells, i * width, columns, solution), 0, 1);
      this.#meter(this.index.bytes);
      yield PAUSE;
    }
    this.#arguments = pick(rows.cells, base, parameters, new Int32Array(parameters.length));
  }

  /** How many solutions agree with a row. Their slots are in `index.matches`. */
  match(cells: Int32Array, base: number): number {
    return this.index.match(pick(cells, base, this.#layout.keyColumns, this.#key));
  }

  #emptyIndex(): RowIndex {
    const { columns, keyColumns } = this.#layout;
    return new RowIndex(
      columns.length,
      keyColumns.map((column) => columns.indexOf(column)),
    );
  }
}
