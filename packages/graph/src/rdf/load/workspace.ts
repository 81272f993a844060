import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { sliceIsOver, yieldToEventLoop } from '@moraine/sparql';

/** What bounds a load's memory. Tests make these small, to reach every stage with little data. */
export interface LoadSizes {
  /** A document with fewer quads is written as one ordinary batch. */
  readonly bulkFrom: number;
  readonly runQuads: number;
  /** Of the terms held in memory before they are stored. */
  readonly termBytes: number;
  readonly keysPerFile: number;
}

export const LOAD_SIZES: LoadSizes = {
  bulkFrom: 20_000,
  runQuads: 1_000_000,
  termBytes: 96 * 2 ** 20,
  keysPerFile: 4_000_000,
};

/** A bulk load's temporary files. They lie in the database's folder, from where they can be moved into it and not copied. */
export class Workspace {
  readonly sizes: LoadSizes;
  readonly #folder: string;
  readonly #signal: AbortSignal | undefined;
  #files = 0;

  constructor(databasePath: string, sizes: LoadSizes, signal: AbortSignal | undefined) {
    this.sizes = sizes;
    this.#folder = join(databasePath, 'rdf-load');
    this.#signal = signal;
  }

  /** Also clears what a load that was killed has left. */
  async create(): Promise<void> {
    await this.remove();
    await mkdir(this.#folder);
  }

  remove(): Promise<void> {
    return rm(this.#folder, { recursive: true, force: true });
  }

  newPath(): string {
    return join(this.#folder, String(this.#files++));
  }

  async pause(): Promise<void> {
    if (sliceIsOver()) await yieldToEventLoop();
    this.#signal?.throwIfAborted();
  }
}
