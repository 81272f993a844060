import type { Budget } from '../../execution/budget.ts';
import { BATCH_ROWS, Rows } from '../../rows/rows.ts';
import { orderValues } from '../../values/compare.ts';
import type { Terms } from '../../values/terms.ts';
import type { Value } from '../../values/value.ts';
import { PAUSE, type Step } from '../step.ts';

/** About as many as can be sorted or merged within a time slice. */
const RUN_LENGTH = 8192;
const KEY_BYTES = 100;

export interface SortKey {
  readonly column: number;
  readonly descending: boolean;
}

/** ORDER BY, stable. It gives the first `wanted` rows, and holds at most about twice as many. */
export function sort(keys: readonly SortKey[], wanted: number, terms: Terms, budget: Budget): Step {
  const columns = keys.map(({ column }) => column);
  return function* (input) {
    let held = PAUSE;
    // The values are kept here because a cache might drop them in the middle of the sort.
    let values: (Value | undefined)[] = [];
    let hasBound = false;
    const compare = (a: number, b: number): number => {
      for (let key = 0; key < keys.length; key++) {
        const order = orderValues(values[a * keys.length + key], values[b * keys.length + key]);
        if (order !== 0) return keys[key].descending ? -order : order;
      }
      return 0;
    };
    const meter = budget.meter('ORDER BY');
    try {
      for (const rows of input) {
        const { cells, length, width } = rows;
        if (length > 0 && held === PAUSE) held = new Rows(width);
        terms.prefetch?.(rows, columns);
        for (let i = 0, base = 0; i < length; i++, base += width) {
          for (let key = 0; key < keys.length; key++)
            values[held.length * keys.length + key] = terms.valueOf(cells[base + columns[key]]);
          if (!hasBound || compare(held.length, wanted - 1) < 0) held.appendCopy(cells, base, 1);
        }
        meter(held.bytes + values.length * KEY_BYTES);
        if (held.length > 2 * wanted) {
          const best = (yield* sortedIndexes(held.length, compare)).slice(0, wanted);
          const kept = new Rows(held.width);
          for (const i of best) kept.appendCopy(held.cells, i * held.width, 1);
          [held, values, hasBound] = [
            kept,
            best.flatMap((i) => values.slice(i * keys.length, (i + 1) * keys.length)),
            true,
          ];
        }
        yield PAUSE;
      }
      const output = new Rows(held.width);
      for (const i of yield* sortedIndexes(held.length, compare)) {
        output.appendCopy(held.cells, i * held.width, 1);
        if (output.length >= BATCH_ROWS) yield* output.flush();
      }
      yield output;
    } finally {
      meter(0);
    }
  };
}

/** A merge sort that pauses, where one call of the built-in sort would hold the event loop for seconds. */
function* sortedIndexes(count: number, compare: (a: number, b: number) => number): Generator<Rows, number[]> {
  let runs: number[][] = [];
  for (let start = 0; start < count; start += RUN_LENGTH) {
    runs.push(Array.from({ length: Math.min(RUN_LENGTH, count - start) }, (_, i) => start + i).sort(compare));
    yield PAUSE;
  }
  while (runs.length > 1) {
    const longer: number[][] = [];
    for (let run = 0; run < runs.length; run += 2) {
      const [left, right = []] = runs.slice(run, run + 2);
      const merged: number[] = [];
      for (let l = 0, r = 0; l < left.length || r < right.length; ) {
        const takesLeft = r === right.length || (l < left.length && compare(left[l], right[r]) <= 0);
        if (merged.push(takesLeft ? left[l++] : right[r++]) % RUN_LENGTH === 0) yield PAUSE;
      }
      longer.push(merged);
    }
    runs = longer;
  }
  return runs[0] ?? [];
}
