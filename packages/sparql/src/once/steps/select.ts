import type { Select } from '../../algebra/algebra.ts';
import type { Budget } from '../../execution/budget.ts';
import { RowTable } from '../../rows/row-table.ts';
import { pick, Rows } from '../../rows/rows.ts';
import { perBatch, type Step } from '../step.ts';

/** Projection, DISTINCT, OFFSET and LIMIT. Its input is the one row that starts a query or subquery. */
export function select(input: Step, columns: Int32Array, { distinct, offset, limit }: Select, budget: Budget): Step {
  return perBatch(function* (seed) {
    if (limit === 0) return;
    const seen = distinct ? new RowTable(columns.length) : undefined;
    const projected = new Int32Array(columns.length);
    const output = new Rows(seed.width);
    const meter = budget.meter('DISTINCT');
    let position = 0;
    try {
      for (const { cells, length, width } of input([seed])) {
        for (let i = 0; i < length && position < offset + limit; i++) {
          pick(cells, i * width, columns, projected);
          if ((seen && seen.add(projected, 0, 1) > 1) || position++ < offset) continue;
          const at = output.appendCopy(seed.cells, 0, 1);
          for (let c = 0; c < columns.length; c++) output.cells[at + columns[c]] = projected[c];
        }
        if (seen) meter(seen.bytes);
        yield output;
        output.clear();
        if (position >= offset + limit) return;
      }
    } finally {
      meter(0);
    }
  });
}
