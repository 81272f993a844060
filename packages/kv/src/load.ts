// A bulk load of entries in any order: sorted a run at a time, and ingested as one step.
import { rm } from 'node:fs/promises';
import { RecordType } from './batch-encoder.ts';
import { encodeChange } from './changes.ts';
import { checkArgument } from './checks.ts';
import type { Connection } from './connection.ts';
import { partialFileIn } from './folders.ts';
import { defaultOptions } from './rocksdb-options.ts';
import type { Schema } from './schema.ts';
import { anEntry, anIterable, type Entries, ingest, SortedFileWriter } from './sorted-file.ts';
import { familyOptionMap } from './tuning.ts';

/** What the addon needs to sort an entry, beside its bytes. */
const ENTRY_BYTES = 40;
/** Runs that are sorted and written while the next one fills. */
const RUNS_IN_FLIGHT = 2;

/** Sorted files, each of about one write buffer. */
class Runs {
  readonly paths: string[] = [];
  readonly #connection: Connection;
  readonly #schema: Schema;
  readonly #runBytes: number;
  readonly #finishing: Promise<unknown>[] = [];
  #writer: SortedFileWriter | undefined;
  #bytes = 0;

  constructor(connection: Connection, schema: Schema) {
    this.#connection = connection;
    this.#schema = schema;
    this.#runBytes = Number({ ...defaultOptions('family'), ...familyOptionMap(schema.settings) }.write_buffer_size);
  }

  /** Returns what to wait for before the next entry, if anything. */
  add(entry: unknown): Promise<unknown> | undefined {
    checkArgument(entry, anEntry, 'An entry to load');
    const key = (entry as unknown[])[0];
    const value = (entry as unknown[])[1];
    const change = encodeChange(this.#schema, value === undefined ? RecordType.delete : RecordType.put, key, value);
    this.#writer ??= this.#startRun();
    const chunkIsFull = this.#writer.addChange(change);
    this.#bytes += change.key.length + (change.value?.length ?? 0) + ENTRY_BYTES;
    if (this.#bytes >= this.#runBytes) return this.#endRun();
    return chunkIsFull ? this.#writer.send(false) : undefined;
  }

  async finish(): Promise<void> {
    await this.#endRun();
    await Promise.all(this.#finishing);
  }

  async discard(): Promise<void> {
    await Promise.allSettled([...this.#finishing, this.#writer?.close()]);
    await Promise.allSettled(this.paths.map((path) => rm(path, { force: true })));
  }

  #startRun(): SortedFileWriter {
    this.#connection.checkOpen(this.#schema);
    const path = partialFileIn(this.#connection.path, 'load');
    this.paths.push(path);
    this.#bytes = 0;
    return new SortedFileWriter(this.#connection, this.#schema, path, true);
  }

  async #endRun(): Promise<void> {
    const writer = this.#writer;
    if (!writer) return;
    if (this.#finishing.length === RUNS_IN_FLIGHT) await this.#finishing.shift();
    this.#writer = undefined;
    const finishing = writer.send(true).finally(() => writer.close());
    // Its failure is thrown when its turn comes.
    finishing.catch(() => {});
    this.#finishing.push(finishing);
  }
}

export async function load(connection: Connection, schema: Schema, entries: Entries): Promise<void> {
  connection.checkWritable(schema);
  checkArgument(entries, anIterable, 'The entries to load');
  const runs = new Runs(connection, schema);
  try {
    if (Symbol.asyncIterator in Object(entries)) {
      for await (const entry of entries) {
        const waiting = runs.add(entry);
        if (waiting) await waiting;
      }
    } else {
      for (const entry of entries as Iterable<unknown>) {
        const waiting = runs.add(entry);
        if (waiting) await waiting;
      }
    }
    await runs.finish();
    if (runs.paths.length > 0) await ingest(connection, [[schema, runs.paths]], { move: true });
  } finally {
    await runs.discard();
  }
}
