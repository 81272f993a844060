import { RecordType } from './batch-encoder.ts';
import { checkArgument, rule, show } from './checks.ts';
import type { Connection } from './connection.ts';
import { KvError } from './errors.ts';
import type { Input } from './family-options.ts';
import { RangeIterator, type ScanOptions } from './iterator.ts';
import { load } from './load.ts';
import type { Untyped } from './merge-operators.ts';
import type { KeyRange } from './range.ts';
import {
  asExpiry,
  asValue,
  type Interpret,
  lookupOf,
  lookupsOf,
  read,
  readMany,
  readManySync,
  readSync,
  snapshotIdOf,
} from './reads.ts';
import type { Schema } from './schema.ts';
import type { ReadOptions } from './snapshot.ts';
import { type IngestOptions, ingest, type SortedFileInfo, writeSortedFile } from './sorted-file.ts';
import { approximateSize, compact, flush } from './upkeep.ts';
import type { WriteOptions } from './write-queue.ts';
import { type PutOptions, putIfAbsent, writeOne } from './writes.ts';

type EntryOf<Key, Value> = readonly [Input<Key>, Input<Value> | undefined];
type EntriesOf<Key, Value> = Iterable<EntryOf<Key, Value>> | AsyncIterable<EntryOf<Key, Value>>;

const aString = rule('a string', (value) => typeof value === 'string');

/** A column family: a sorted map with its own encodings and options. It lives as long as its database is open. */
export class Family<Key = Untyped, Value = Untyped> {
  /** @internal */
  readonly connection: Connection;
  /** @internal */
  readonly schema: Schema;

  /** @internal */
  constructor(connection: Connection, schema: Schema) {
    this.connection = connection;
    this.schema = schema;
  }

  get name(): string {
    return this.schema.name;
  }

  /** `undefined` if the key is missing or has expired. */
  get(key: Input<Key>, options?: ReadOptions): Promise<Value | undefined> {
    return this.#read(key, options, asValue as Interpret<Value>);
  }

  /** Faster than `get`, but it holds the event loop if the value must come from the disk. */
  getSync(key: Input<Key>, options?: ReadOptions): Value | undefined {
    const { connection, schema } = this;
    return readSync(connection, lookupOf(connection, schema, key), snapshotIdOf(connection, options), asValue) as Value;
  }

  /** The values of all keys at one moment, in one batched lookup. */
  async getMany(keys: readonly Input<Key>[], options?: ReadOptions): Promise<(Value | undefined)[]> {
    const { connection, schema } = this;
    const lookups = lookupsOf(connection, schema, keys);
    return readMany(connection, lookups, snapshotIdOf(connection, options), asValue as Interpret<Value>);
  }

  getManySync(keys: readonly Input<Key>[], options?: ReadOptions): (Value | undefined)[] {
    const { connection, schema } = this;
    return readManySync(connection, lookupsOf(connection, schema, keys), snapshotIdOf(connection, options)) as Value[];
  }

  async has(key: Input<Key>, options?: ReadOptions): Promise<boolean> {
    return (await this.#read(key, options, asExpiry)) !== undefined;
  }

  /** Milliseconds since the epoch; Infinity if the key never expires, and `undefined` if it is missing. */
  expiresAt(key: Input<Key>, options?: ReadOptions): Promise<number | undefined> {
    return this.#read(key, options, asExpiry);
  }

  entries(options?: ScanOptions<Key>): RangeIterator<[Key, Value], Key> {
    return new RangeIterator(this.connection, this.schema, 'entries', options);
  }

  keys(options?: ScanOptions<Key>): RangeIterator<Key, Key> {
    return new RangeIterator(this.connection, this.schema, 'keys', options);
  }

  values(options?: ScanOptions<Key>): RangeIterator<Value, Key> {
    return new RangeIterator(this.connection, this.schema, 'values', options);
  }

  put(key: Input<Key>, value: Input<Value>, options?: PutOptions): Promise<void> {
    return writeOne(this.connection, this.schema, RecordType.put, key, value, options);
  }

  /** Puts only if the key is missing or has expired, as one step. Resolves to whether it did. */
  putIfAbsent(key: Input<Key>, value: Input<Value>, options?: PutOptions): Promise<boolean> {
    return putIfAbsent(this.connection, this.schema, key, value, options);
  }

  /** Stores an operand for the family's merge operator, without reading the key. */
  merge(key: Input<Key>, operand: Input<Value>, options?: PutOptions): Promise<void> {
    return writeOne(this.connection, this.schema, RecordType.merge, key, operand, options);
  }

  /** A missing key is no error. */
  delete(key: Input<Key>, options?: WriteOptions): Promise<void> {
    return writeOne(this.connection, this.schema, RecordType.delete, key, undefined, options);
  }

  /** A delete that compaction forgets sooner, for a key put only once. Otherwise an older value may come back. */
  singleDelete(key: Input<Key>, options?: WriteOptions): Promise<void> {
    return writeOne(this.connection, this.schema, RecordType.singleDelete, key, undefined, options);
  }

  /** Deletes from `from` up to but not including `to`, in constant time. */
  deleteRange(from: Input<Key>, to: Input<Key>, options?: WriteOptions): Promise<void> {
    return writeOne(this.connection, this.schema, RecordType.deleteRange, from, to, options);
  }

  /** Moves this family's finished writes from memory to a table file. */
  flush(): Promise<void> {
    return flush(this.connection, this.schema);
  }

  /** Rewrites this family's files: drops what is deleted or expired, merges operands, and runs the filter. */
  compact(range?: KeyRange<Key>): Promise<void> {
    return compact(this.connection, this.schema, range);
  }

  /**
   * Puts many entries, in any order, as one step: all or none, and safe from a power cut once it resolves. The last
   * entry of a key wins, and a value of `undefined` deletes. It pays from some ten thousand entries on.
   */
  load(entries: EntriesOf<Key, Value>): Promise<void> {
    return load(this.connection, this.schema, entries);
  }

  /** Writes a table file for `ingest`, replacing any at `path`. Keys must ascend; a value of `undefined` deletes. */
  writeSortedFile(path: string, entries: EntriesOf<Key, Value>): Promise<SortedFileInfo> {
    return writeSortedFile(this.connection, this.schema, path, entries);
  }

  /** Adds sorted files, all or none. Where they overlap, later files win. */
  ingest(paths: readonly string[], options?: IngestOptions): Promise<void> {
    return ingest(this.connection, [[this.schema, paths]], options);
  }

  /** An estimate of the bytes that a range takes in table files and in memory. */
  approximateSize(range?: KeyRange<Key>): Promise<number> {
    return approximateSize(this.connection, this.schema, range);
  }

  /** One of RocksDB's properties, such as 'rocksdb.estimate-num-keys', or `undefined` if it has none of that name. */
  property(name: string): string | undefined {
    this.connection.checkOpen(this.schema);
    checkArgument(name, aString, "A property's name");
    return this.connection.call('inspect', (native, db) => native.property(db, this.schema.id, name));
  }

  // Not async: that would add two turns of the microtask queue to every read.
  #read<T>(key: unknown, options: ReadOptions | undefined, interpret: Interpret<T>): Promise<T | undefined> {
    const { connection, schema } = this;
    try {
      return read(connection, lookupOf(connection, schema, key), snapshotIdOf(connection, options), interpret);
    } catch (error) {
      return Promise.reject(error);
    }
  }
}

/** Checks that `family` is a live family of this database. */
export function schemaOf(family: unknown, connection: Connection): Schema {
  if (!(family instanceof Family)) {
    throw new KvError('KV_INVALID_ARGUMENT', `Expected a family, such as db or db.family(name), not ${show(family)}`);
  }
  if (family.connection !== connection) {
    throw new KvError('KV_INVALID_ARGUMENT', `Family "${family.name}" is not of this database, ${connection.path}`);
  }
  connection.checkOpen(family.schema);
  return family.schema;
}
