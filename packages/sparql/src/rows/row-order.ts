import type { OrderKey } from '../algebra/algebra.ts';
import { noteWork } from '../execution/step-limit.ts';
import { orderTerms, orderValues } from '../values/compare.ts';
import type { Terms } from '../values/terms.ts';

/** Compares the rows that begin at `cells[a]` and `cells[b]`. */
export type RowOrder = (cells: Int32Array, a: number, b: number) => number;

/** ORDER BY, with ties broken by the rows' terms: what LIMIT keeps then depends on the data, not on its history. */
export function rowOrder(keys: readonly OrderKey[], columns: readonly string[], terms: Terms): RowOrder {
  const sorted = keys.filter(({ variable }) => columns.includes(variable));
  const positions = sorted.map(({ variable }) => columns.indexOf(variable));
  return (cells, a, b) => {
    noteWork(8);
    for (let key = 0; key < positions.length; key++) {
      const x = cells[a + positions[key]];
      const y = cells[b + positions[key]];
      const order = x === y ? 0 : orderValues(terms.valueOf(x), terms.valueOf(y));
      if (order !== 0) return sorted[key].descending ? -order : order;
    }
    for (let i = 0; i < columns.length; i++) {
      if (cells[a + i] !== cells[b + i]) return orderTerms(terms.valueOf(cells[a + i]), terms.valueOf(cells[b + i]));
    }
    return 0;
  };
}
