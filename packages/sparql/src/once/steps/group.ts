import { AggregateColumn, type AggregateContext } from '../../aggregates/aggregate-column.ts';
import type { Aggregate } from '../../algebra/algebra.ts';
import type { Budget } from '../../execution/budget.ts';
import { stepIsLong } from '../../execution/step-limit.ts';
import { RowTable } from '../../rows/row-table.ts';
import { BATCH_ROWS, pick, positionsOf, Rows } from '../../rows/rows.ts';
import { textOfValue } from '../../values/value.ts';
import { PAUSE, perBatch, type Step } from '../step.ts';
import type { Prefetch } from './row-wise.ts';

const ACCUMULATOR_BYTES = 120;
const KEPT_VALUE_BYTES = 48;

export interface Grouping {
  readonly input: Step;
  readonly keys: readonly string[];
  readonly aggregates: readonly Aggregate[];
  readonly columns: readonly string[];
  readonly prefetch: Prefetch;
}

/** GROUP BY. Its input is the one row that starts a query or subquery. */
export function group(grouping: Grouping, context: AggregateContext, budget: Budget): Step {
  const { input, keys, aggregates, columns, prefetch } = grouping;
  const keyColumns = positionsOf(keys, columns);
  const resultColumns = positionsOf(
    aggregates.map(({ variable }) => variable),
    columns,
  );
  const keepsEachValue = aggregates.filter(({ name }) => name === 'GROUP_CONCAT').length;

  return perBatch(function* (seed) {
    const groups = new RowTable(keys.length);
    const key = new Int32Array(keys.length);
    const states = aggregates.map((aggregate) => new AggregateColumn(aggregate, context, columns));
    const groupOf = (cells: Int32Array, base: number): number => {
      const slot = groups.insert(pick(cells, base, keyColumns, key), 0);
      if (groups.addAt(slot, 1) === 1) for (const state of states) state.open(slot);
      return slot;
    };
    const meter = budget.meter('GROUP BY');
    try {
      if (keys.length === 0) groupOf(key, 0);
      let seen = 0;
      for (const rows of input([seed])) {
        const { cells, length, width } = rows;
        prefetch(rows);
        for (let i = 0, base = 0; i < length; i++, base += width) {
          const slot = keys.length === 0 ? 0 : groupOf(cells, base);
          for (const state of states) state.update(slot, cells, base, 1);
          if (stepIsLong()) yield PAUSE;
        }
        seen += length;
        const keptValues = states.reduce((sum, state) => sum + state.distinctValues, seen * keepsEachValue);
        meter(groups.bytes + groups.size * states.length * ACCUMULATOR_BYTES + keptValues * KEPT_VALUE_BYTES);
        yield PAUSE;
      }

      const output = new Rows(seed.width);
      for (let slot = 0; slot < groups.end; slot++) {
        const at = output.appendCopy(seed.cells, 0, 1);
        for (let k = 0; k < keys.length; k++) output.cells[at + keyColumns[k]] = groups.cells[slot * keys.length + k];
        for (let a = 0; a < states.length; a++) {
          const value = states[a].result(slot);
          output.cells[at + resultColumns[a]] = value ? context.terms.idOf(textOfValue(value)) : 0;
        }
        if (output.length >= BATCH_ROWS || stepIsLong()) yield* output.flush();
      }
      yield output;
    } finally {
      meter(0);
    }
  });
}
