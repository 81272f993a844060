import { closeSync, openSync, readSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { QUAD_WIDTH, Rows } from '@moraine/sparql';
import type { Index } from '../storage/indexes.ts';
import { sortQuads } from './radix-sort.ts';
import type { Workspace } from './workspace.ts';

const CHUNK_QUADS = 4096;

/** A sorted run, read a piece at a time. */
interface Run {
  cells: Int32Array;
  at: number;
  /** Replaces `cells` with the next piece, which is empty at the end. */
  refill(): void;
}

/** An external sort of quads into the orders of several indexes. */
export class QuadSorter {
  readonly #indexes: readonly Index[];
  readonly #workspace: Workspace;
  readonly #pending = new Rows(QUAD_WIDTH);
  /** Per index, its runs' paths. */
  readonly #spilled: string[][];

  constructor(indexes: readonly Index[], workspace: Workspace) {
    this.#indexes = indexes;
    this.#workspace = workspace;
    this.#spilled = indexes.map(() => []);
  }

  add(quad: Int32Array): void {
    this.#pending.appendCopy(quad, 0, 1);
  }

  async spillIfFull(): Promise<void> {
    if (this.#pending.length < this.#workspace.sizes.runQuads) return;
    for (const [i, index] of this.#indexes.entries()) {
      const path = this.#workspace.newPath();
      await writeFile(path, await this.#sortPending(index));
      this.#spilled[i].push(path);
    }
    this.#pending.clear();
  }

  /** All distinct quads in one index's order, in chunks that are good until the next. */
  async *sorted(index: Index): AsyncGenerator<Rows> {
    const files = this.#spilled[this.#indexes.indexOf(index)].map((path) => openSync(path, 'r'));
    try {
      const inMemory: Run = {
        cells: await this.#sortPending(index),
        at: 0,
        refill() {
          inMemory.cells = new Int32Array(0);
        },
      };
      yield* merge([inMemory, ...files.map(runInFile)], index.order);
    } finally {
      for (const file of files) closeSync(file);
    }
  }

  #sortPending({ order }: Index): Promise<Int32Array> {
    const quads = this.#pending.cells.slice(0, this.#pending.length * QUAD_WIDTH);
    return sortQuads(quads, new Int32Array(quads.length), order, () => this.#workspace.pause());
  }
}

function runInFile(file: number): Run {
  const buffer = new Int32Array(CHUNK_QUADS * QUAD_WIDTH);
  const run: Run = {
    cells: buffer,
    at: 0,
    refill() {
      run.cells = buffer.subarray(0, readSync(file, buffer) / buffer.BYTES_PER_ELEMENT);
    },
  };
  run.refill();
  return run;
}

function* merge(all: readonly Run[], order: readonly number[]): Generator<Rows> {
  const compare = (a: Run, b: Pick<Run, 'cells' | 'at'>): number => {
    for (let i = 0; i < order.length; i++) {
      const difference = a.cells[a.at + order[i]] - b.cells[b.at + order[i]];
      if (difference !== 0) return difference;
    }
    return 0;
  };
  // Kept in order of their next quads. Ids grow as a file goes on, so the first run mostly stays first.
  const runs = all.filter(({ cells }) => cells.length > 0).sort(compare);
  const last = { cells: new Int32Array(QUAD_WIDTH), at: 0 };
  const output = new Rows(QUAD_WIDTH);
  while (runs.length > 0) {
    const run = runs[0];
    if (compare(run, last) !== 0) {
      output.appendCopy(run.cells, run.at, 1);
      for (let position = 0; position < QUAD_WIDTH; position++) last.cells[position] = run.cells[run.at + position];
      if (output.length === CHUNK_QUADS) yield* output.flush();
    }
    run.at += QUAD_WIDTH;
    if (run.at === run.cells.length) {
      run.at = 0;
      run.refill();
    }
    if (run.cells.length === 0) {
      runs.shift();
      continue;
    }
    let place = 0;
    for (; place + 1 < runs.length && compare(runs[place + 1], run) < 0; place++) runs[place] = runs[place + 1];
    runs[place] = run;
  }
  if (output.length > 0) yield output;
}
