import { stepIsLong } from '../../execution/step-limit.ts';
import type { RowFunction } from '../../expressions/compile.ts';
import { BATCH_ROWS, Rows } from '../../rows/rows.ts';
import { bind, perBatch, type Step } from '../step.ts';

/** Called with each batch before its rows are evaluated. */
export type Prefetch = (rows: Rows) => void;

export function filter(test: RowFunction<boolean>, prefetch?: Prefetch): Step {
  return perBatch(function* (rows) {
    const { cells, length, width } = rows;
    const output = new Rows(width);
    prefetch?.(rows);
    for (let i = 0, base = 0; i < length; i++, base += width) {
      if (test(cells, base)) output.appendCopy(cells, base, 1);
      if (stepIsLong()) yield* output.flush();
    }
    yield output;
  });
}

export interface Assignment {
  readonly column: number;
  readonly compute: RowFunction<number>;
}

/** BINDs that follow each other. They go row by row, because BNODE("x") is one node within a solution. */
export function extend(assignments: readonly Assignment[], beginSolution: () => void, prefetch: Prefetch): Step {
  return perBatch(function* (rows) {
    const output = new Rows(rows.width);
    prefetch(rows);
    for (let i = 0; i < rows.length; i++) {
      const at = output.appendCopy(rows.cells, i * rows.width, 1);
      const { cells } = output;
      beginSolution();
      if (!assignments.every(({ column, compute }) => bind(cells, at + column, compute(cells, at)))) output.length--;
      if (stepIsLong()) yield* output.flush();
    }
    yield output;
  });
}

export function union(branches: readonly Step[]): Step {
  return perBatch(function* (rows) {
    for (const branch of branches) yield* branch([rows]);
  });
}

/** Joins each row with every one of `solutions`, whose cells are for `columns`. */
export function values(solutions: Rows, columns: Int32Array): Step {
  return perBatch(function* ({ cells, length, width }) {
    const output = new Rows(width);
    for (let i = 0, tried = 0; i < length; i++) {
      for (let solution = 0; solution < solutions.length; solution++) {
        const at = output.appendCopy(cells, i * width, 1);
        const from = solution * solutions.width;
        if (!columns.every((column, c) => bind(output.cells, at + column, solutions.cells[from + c]))) output.length--;
        if (++tried % BATCH_ROWS === 0) yield* output.flush();
      }
    }
    yield output;
  });
}
