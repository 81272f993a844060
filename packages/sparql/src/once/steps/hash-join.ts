import type { Budget } from '../../execution/budget.ts';
import { BATCH_ROWS, Rows } from '../../rows/rows.ts';
import { perBatch, type Step } from '../step.ts';
import { SolutionTable, type TableLayout } from './solution-table.ts';

/** Evaluates a pattern by itself, and joins each row with the solutions that agree. */
export function hashJoin(pattern: Step, layout: TableLayout, budget: Budget): Step {
  const table = new SolutionTable(pattern, layout, budget);
  const { columns } = layout;
  return perBatch(function* (rows) {
    const { cells, length, width } = rows;
    const output = new Rows(width);
    for (let i = 0, base = 0; i < length; i++, base += width) {
      if (!table.isFilledFor(cells, base)) yield* table.fillFor(rows, base);
      const count = table.match(cells, base);
      const { matches, rows: solutions } = table.index;
      for (let match = 0; match < count; match++) {
        const from = matches[match] * columns.length;
        for (let copy = solutions.weights[matches[match]]; copy > 0; copy--) {
          const at = output.appendCopy(cells, base, 1);
          for (let c = 0; c < columns.length; c++) output.cells[at + columns[c]] ||= solutions.cells[from + c];
          if (output.length >= BATCH_ROWS) yield* output.flush();
        }
      }
      if (table.index.lastMatchWasLong) yield* output.flush();
    }
    yield output;
  });
}

/** MINUS: drops each row that agrees with a solution and shares a bound variable with it. The table holds only shared ones. */
export function hashMinus(pattern: Step, layout: TableLayout, budget: Budget): Step {
  const table = new SolutionTable(pattern, layout, budget);
  const { columns } = layout;
  return perBatch(function* (rows) {
    const { cells, length, width } = rows;
    const output = new Rows(width);
    for (let i = 0, base = 0; i < length; i++, base += width) {
      if (!table.isFilledFor(cells, base)) yield* table.fillFor(rows, base);
      const count = table.match(cells, base);
      const { matches, rows: solutions } = table.index;
      const overlaps = (slot: number): boolean =>
        columns.some((column, c) => cells[base + column] !== 0 && solutions.cells[slot * columns.length + c] !== 0);
      if (!matches.subarray(0, count).some(overlaps)) output.appendCopy(cells, base, 1);
      if (table.index.lastMatchWasLong) yield* output.flush();
    }
    yield output;
  });
}
