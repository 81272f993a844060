import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** What bounds a bulk write's memory. Tests make these small, to reach every stage with little data. */
export interface BulkSizes {
  /** Fewer keys are written as one ordinary batch. */
  readonly ingestFrom: number;
  /** Of the keys and values that are sorted at a time. */
  readonly runBytes: number;
  /** Of the ids or unique values that are held in memory before they go to disk. */
  readonly heldBytes: number;
}

export const BULK_SIZES: BulkSizes = { ingestFrom: 20_000, runBytes: 32 * 2 ** 20, heldBytes: 64 * 2 ** 20 };

/** A bulk write's temporary files. They lie in the database's folder, from where they can be moved into it. */
export class Workspace {
  readonly sizes: BulkSizes;
  readonly #databasePath: string;
  #folder: string | undefined;
  #files = 0;

  constructor(databasePath: string, sizes: BulkSizes) {
    this.#databasePath = databasePath;
    this.sizes = sizes;
  }

  async newPath(): Promise<string> {
    this.#folder ??= await this.#createFolder();
    return join(this.#folder, String(this.#files++));
  }

  async remove(): Promise<void> {
    if (this.#folder) await rm(this.#folder, { recursive: true, force: true });
  }

  /** Also clears what a write that was killed has left. */
  async #createFolder(): Promise<string> {
    // A database in memory has no folder.
    if (!existsSync(this.#databasePath)) return mkdtemp(join(tmpdir(), 'moraine-graph-load-'));
    const folder = join(this.#databasePath, 'graph-load');
    await rm(folder, { recursive: true, force: true });
    await mkdir(folder);
    return folder;
  }
}
