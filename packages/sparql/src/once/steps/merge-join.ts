import type { Budget } from '../../execution/budget.ts';
import { BATCH_ROWS, Rows } from '../../rows/rows.ts';
import { MATCH_WIDTH, oneProbe, type QuadSource } from '../../source/quad-source.ts';
import type { QuadTemplate } from '../quad-template.ts';
import { PAUSE, type Step } from '../step.ts';
import { appendJoined } from './index-join.ts';

/** Joins rows that ascend by one variable with a scan that ascends by it too. It holds the matches of one value. */
export function mergeJoin(source: QuadSource, template: QuadTemplate, position: number, budget: Budget): Step {
  const { columns, shape, constants } = template;
  return function* (input) {
    const chunks = source.match(shape, oneProbe(constants))[Symbol.iterator]();
    const meter = budget.meter('a join');
    const partners = new Rows(MATCH_WIDTH);
    let chunk = PAUSE;
    let next = 0;
    let scanHasEnded = false;
    let current = 0;

    /** Gathers the partners of `current`. False if that needs another chunk. */
    const gather = (): boolean => {
      for (; next < chunk.length; next++) {
        const id = chunk.cells[next * MATCH_WIDTH + position];
        if (id > current) return true;
        if (id === current) partners.appendCopy(chunk.cells, next * MATCH_WIDTH, 1);
      }
      return scanHasEnded;
    };

    try {
      for (const { cells, length, width } of input) {
        const output = new Rows(width);
        for (let i = 0, base = 0; i < length; i++, base += width) {
          if (cells[base + columns[position]] !== current) {
            current = cells[base + columns[position]];
            partners.clear();
            while (!gather()) {
              const { done, value } = chunks.next();
              [scanHasEnded, chunk, next] = [done === true, done ? PAUSE : value, 0];
              meter(partners.bytes);
              yield PAUSE;
            }
          }
          for (let partner = 0; partner < partners.length; partner++) {
            appendJoined(output, cells, base, columns, partners.cells, partner * MATCH_WIDTH);
            if (output.length >= BATCH_ROWS) yield* output.flush();
          }
        }
        yield output;
      }
    } finally {
      chunks.return?.();
      meter(0);
    }
  };
}
