import { Rows } from '../rows/rows.ts';

/**
 * Evaluation once is a pipeline of steps. A step joins the rows that come in with its own pattern.
 *
 * - Every row of a query has a cell for each of its variables, 0 while unbound. Every weight is 1.
 * - A batch is good until the next one is asked for, and is not changed by whoever gets it.
 * - A step yields after a bounded amount of work, if need be an empty batch. That is when a query can pause or be aborted.
 * - A step may be run many times, as the right side of OPTIONAL is for each batch of the left.
 */
export type Step = (input: Iterable<Rows>) => Iterable<Rows>;

/** What a step yields when it has only worked. */
export const PAUSE = new Rows(0);

export function chain(steps: readonly Step[]): Step {
  return steps.length === 1 ? steps[0] : (input) => steps.reduce((rows, step) => step(rows), input);
}

/** Makes a step of what to do with one batch that is not empty. */
export function perBatch(handle: (rows: Rows) => Iterable<Rows>): Step {
  return function* (input) {
    for (const rows of input) {
      if (rows.length === 0) yield rows;
      else yield* handle(rows);
    }
  };
}

/** One row that has only the `kept` cells of the row at `base`. */
export function seedFrom({ cells, width }: Rows, base: number, kept: ArrayLike<number>): Rows {
  const seed = new Rows(width);
  seed.append(1);
  for (let i = 0; i < kept.length; i++) seed.cells[kept[i]] = cells[base + kept[i]];
  return seed;
}

/** Binds a cell, and tells whether that agrees with what it held. */
export function bind(cells: Int32Array, at: number, id: number): boolean {
  if (cells[at] === 0) cells[at] = id;
  return cells[at] === id || id === 0;
}
