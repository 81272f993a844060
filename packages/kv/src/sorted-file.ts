// Table files that are written apart from the database, and then added to it whole.
import { rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { BatchEncoder, RecordType, type StoredEntry } from './batch-encoder.ts';
import { copyOf } from './bytes.ts';
import { type Change, encodeChange } from './changes.ts';
import { aBoolean, aPath, checkArgument, checkOptions, type Rules, rule, show } from './checks.ts';
import type { Connection } from './connection.ts';
import { KvError } from './errors.ts';
import type { Schema } from './schema.ts';

export interface SortedFileInfo {
  path: string;
  entries: number;
  bytes: number;
}

export interface IngestOptions {
  /** Move the files into the database, where the file system allows, and do not copy them. */
  move?: boolean;
}

export type Entries = Iterable<unknown> | AsyncIterable<unknown>;

const CHUNK_BYTES = 2 ** 20;
const INGEST_RULES: Rules<IngestOptions> = { move: aBoolean };
export const anIterable = rule(
  'iterable',
  (value) => Symbol.iterator in Object(value) || Symbol.asyncIterator in Object(value),
);
export const anEntry = rule('a [key, value] pair', (value) => Array.isArray(value) && value.length === 2);
const somePaths = rule(
  'an array of one or more paths',
  (value) => Array.isArray(value) && value.length > 0 && Array.from(value).every(aPath.accepts),
);

/** Encodes one chunk while the addon writes the one before. */
export class SortedFileWriter {
  entries = 0;
  /** Whether the file on disk is ours. */
  started = false;
  readonly #connection: Connection;
  readonly #schema: Schema;
  readonly #path: string;
  readonly #db: number;
  readonly #id: number;
  readonly #release: () => void;
  readonly #chunk = new BatchEncoder();
  #previous: Buffer | undefined;
  #writing: Promise<number> | undefined;

  /** With `sorts`, the addon holds all entries until the last, and their order is free. */
  constructor(connection: Connection, schema: Schema, path: string, sorts = false) {
    this.#connection = connection;
    this.#schema = schema;
    this.#path = path;
    this.#id = connection.call(`write ${path} for`, (native, db) => native.openSortedFile(db, schema.id, path, sorts));
    this.#db = connection.id;
    this.#release = connection.own('closeSortedFile', this.#id);
  }

  /** Returns whether the chunk is full. */
  add(entry: unknown): boolean {
    checkArgument(entry, anEntry, 'An entry of a sorted file');
    const [key, value] = entry as unknown[];
    const change = encodeChange(this.#schema, value === undefined ? RecordType.delete : RecordType.put, key, value);
    const bytes = copyOf(change.key);
    if (this.#previous && bytes.compare(this.#previous) <= 0) {
      const problem = `does not come after the key before it (entry ${this.entries + 1} of ${this.#path})`;
      throw new KvError('KV_INVALID_KEY', `The ${this.#schema.placeOf(key)} ${problem}`);
    }
    this.#previous = bytes;
    return this.addChange({ ...change, key: bytes });
  }

  /** Returns whether the chunk is full. The caller answers for the order. */
  addChange({ type, key, value }: Change): boolean {
    this.#chunk.add(type, 0, key, value);
    this.entries++;
    return this.#chunk.length >= CHUNK_BYTES;
  }

  /** Returns whether the chunk is full. The caller answers for the order. */
  addUnchecked(entry: StoredEntry): boolean {
    this.#chunk.addStored(entry);
    this.entries++;
    return this.#chunk.length >= CHUNK_BYTES;
  }

  /** Keys and values in turn, as they are stored. The caller answers for their order. */
  addStored(parts: readonly Buffer[]): void {
    for (let i = 0; i < parts.length; i += 2) this.#chunk.add(RecordType.put, 0, parts[i], parts[i + 1]);
    this.entries += parts.length / 2;
  }

  async send(last: boolean): Promise<number | undefined> {
    await this.#writing;
    this.started = true;
    this.#writing = this.#connection.run(`write ${this.#path} for`, (native) =>
      native.addToSortedFile(this.#db, this.#id, this.#chunk.written(), last),
    );
    this.#writing.catch(() => {});
    this.#chunk.clear();
    return last ? this.#writing : undefined;
  }

  async close(): Promise<void> {
    await this.#writing?.catch(() => {});
    this.#release();
  }
}

export async function writeSortedFile(
  connection: Connection,
  schema: Schema,
  given: string,
  entries: Entries,
): Promise<SortedFileInfo> {
  connection.checkOpen(schema);
  checkArgument(given, aPath, "A sorted file's path");
  checkArgument(entries, anIterable, "A sorted file's entries");
  const path = resolve(given);
  const writer = new SortedFileWriter(connection, schema, path);
  let bytes: number | undefined;
  try {
    if (Symbol.asyncIterator in Object(entries)) {
      for await (const entry of entries) if (writer.add(entry)) await writer.send(false);
    } else {
      for (const entry of entries as Iterable<unknown>) if (writer.add(entry)) await writer.send(false);
    }
    if (writer.entries === 0) throw new KvError('KV_INVALID_ARGUMENT', `The sorted file ${path} needs an entry`);
    bytes = (await writer.send(true)) as number;
    return { path, entries: writer.entries, bytes };
  } finally {
    await writer.close();
    if (bytes === undefined && writer.started) await rm(path, { force: true }).catch(() => {});
  }
}

export async function ingest(
  connection: Connection,
  parts: [Schema, readonly string[]][],
  options: IngestOptions | undefined,
): Promise<void> {
  connection.checkWritable();
  const { move = false } = checkOptions(options, INGEST_RULES, 'ingest');
  const request = parts.map(([schema, paths]) => {
    connection.checkOpen(schema);
    checkArgument(paths, somePaths, 'The files to ingest');
    return { family: schema.id, paths: paths.map((path) => resolve(path)) };
  });
  if (request.length === 0) return;
  await connection.queue.exclusively(() =>
    connection.run(`ingest ${show(request.flatMap(({ paths }) => paths))} into`, (native, db) =>
      native.ingest(db, request, move),
    ),
  );
}
