import {
  type AbstractDatabaseOptions,
  AbstractIterator,
  type AbstractIteratorOptions,
  AbstractLevel,
  AbstractSnapshot,
} from 'abstract-level';
import { AT_THE_CALL } from './addon.ts';
import { Batch } from './batch.ts';
import { aPath, checkArgument, either, rule } from './checks.ts';
import type { Database } from './database.ts';
import { hasCode, KvError } from './errors.ts';
import { Family } from './family.ts';
import { findFolder } from './folders.ts';
import type { RangeIterator, ScanOptions } from './iterator.ts';
import { type OpenOptions, open } from './open.ts';
import { type Bounds, boundsOf, sideOf } from './range.ts';
import { asExpiry, asValue, type Interpret, lookupOf, lookupsOf, read, readMany } from './reads.ts';
import { Schema } from './schema.ts';
import { type ReadOptions, Snapshot } from './snapshot.ts';

export interface MoraineLevelOptions<K, V> extends AbstractDatabaseOptions<K, V> {
  /** For `open`, when the location is a path. */
  moraine?: OpenOptions;
}

type Bytes = Family<Buffer, Buffer>;
type Options = { snapshot?: LevelSnapshot | null; sync?: boolean };
type RangeOptions = Options &
  Partial<Record<'gt' | 'gte' | 'lt' | 'lte', Buffer>> & { reverse: boolean; limit: number };
type Operation = { type: 'put'; key: Buffer; value: Buffer } | { type: 'del'; key: Buffer };

const MANIFEST = {
  encodings: { buffer: true },
  seek: true,
  has: true,
  getSync: true,
  implicitSnapshots: true,
  explicitSnapshots: true,
  permanence: true,
};

const aLocation = either(
  aPath,
  rule('a family', (value) => value instanceof Family),
);

/** The family's bytes, without changing the encodings that it remembers. */
function bytesOf({ connection, schema }: Family): Bytes {
  if (schema.settings.merge) {
    throw new KvError('KV_UNSUPPORTED', `Family "${schema.name}" has a merge operator, which Level cannot use`);
  }
  const view = new Schema(schema.id, schema.name);
  view.configure({ ...schema.settings, keyEncoding: 'buffer', valueEncoding: 'buffer' }, {});
  return new Family(connection, view);
}

function reading({ snapshot }: Options): ReadOptions | undefined {
  return snapshot ? { snapshot: snapshot.snapshot } : undefined;
}

/** In Level, `gte` and `lte` overrule `gt` and `lt`. */
function scanning(options: RangeOptions): ScanOptions<Buffer> {
  const { gt, gte, lt, lte, reverse, limit } = options;
  const range = { ...(gte ? { gte } : { gt }), ...(lte ? { lte } : { lt }) };
  return { ...range, ...reading(options), reverse, limit: limit < 0 ? Infinity : limit };
}

// Its declaration leaves out the constructor's argument.
const SnapshotBase = AbstractSnapshot as new (options: object) => AbstractSnapshot;

class LevelSnapshot extends SnapshotBase {
  readonly snapshot: Snapshot;
  closed = false;

  constructor(family: Bytes, options: object) {
    const snapshot = new Snapshot(family.connection);
    super(options);
    this.snapshot = snapshot;
  }

  async _close(): Promise<void> {
    this.closed = true;
    this.snapshot.close();
  }
}

class LevelIterator<Level> extends AbstractIterator<Level, Buffer, Buffer> {
  readonly #entries: RangeIterator<[Buffer, Buffer], Buffer>;
  readonly #bounds: Bounds;
  /** In Level, a seek out of the range ends the iterator, on whichever side it lands. */
  #outOfRange = false;

  constructor(level: Level, family: Bytes, options: RangeOptions) {
    // With a closed snapshot it is the first read that must fail, and abstract-level sees to that.
    const scan = options.snapshot?.closed ? { limit: 0 } : scanning(options);
    const entries = family.entries(scan);
    super(level, options as AbstractIteratorOptions<Buffer, Buffer>);
    this.#entries = entries;
    this.#bounds = boundsOf(family.schema, scan);
  }

  async _next(): Promise<[Buffer, Buffer] | undefined> {
    return this.#outOfRange ? undefined : (await this.#entries.next()).value;
  }

  async _nextv(size: number): Promise<[Buffer, Buffer][]> {
    return this.#outOfRange ? [] : this.#entries.nextMany(Math.min(size, Number.MAX_SAFE_INTEGER));
  }

  _seek(target: Buffer): void {
    this.#outOfRange = sideOf(target, this.#bounds) !== 0;
    this.#entries.seek(target);
  }

  async _close(): Promise<void> {
    this.#entries.close();
  }
}

/** An abstract-level database on a folder of its own, or on a family of a database that is already open. */
export class MoraineLevel<K = string, V = string> extends AbstractLevel<string | Buffer | Uint8Array, K, V> {
  readonly #location: string | Family;
  #owned: Database | undefined;
  // abstract-level calls nothing but `_open` until that has succeeded.
  #family!: Bytes;

  /** Closing it leaves the database of a given family open. */
  constructor(location: string | Family, options?: MoraineLevelOptions<K, V>) {
    checkArgument(location, aLocation, 'The location');
    const ownsFolder = typeof location === 'string';
    super({ ...MANIFEST, createIfMissing: ownsFolder, errorIfExists: ownsFolder }, options);
    this.#location = location;
  }

  /** @internal */
  async _open({ createIfMissing, errorIfExists, moraine }: MoraineLevelOptions<K, V>): Promise<void> {
    const location = this.#location;
    if (typeof location !== 'string') {
      location.connection.checkOpen(location.schema);
      this.#family = bytesOf(location);
      return;
    }
    if (errorIfExists && (await findFolder(location, createIfMissing !== false)).holdsDatabase) {
      throw new KvError('KV_INCOMPATIBLE', `The database ${location} already exists, and errorIfExists is set`);
    }
    try {
      this.#owned = await open(location, { createIfMissing, ...moraine });
      this.#family = bytesOf(this.#owned);
    } catch (cause) {
      await this._close();
      // The code that Level's users, and modules such as rave-level, look for.
      throw hasCode(cause, 'KV_LOCKED')
        ? Object.assign(new Error(cause.message, { cause }), { code: 'LEVEL_LOCKED' })
        : cause;
    }
  }

  /** @internal */
  async _close(): Promise<void> {
    await this.#owned?.close();
  }

  /** @internal */
  _get(key: Buffer, options: Options): Promise<Buffer | undefined> {
    return this.#read(key, options, asValue as Interpret<Buffer>);
  }

  /** @internal */
  _getSync(key: Buffer, options: Options): Buffer | undefined {
    return this.#family.getSync(key, reading(options));
  }

  /** @internal */
  async _getMany(keys: Buffer[], options: Options): Promise<(Buffer | undefined)[]> {
    const { connection, schema } = this.#family;
    const lookups = lookupsOf(connection, schema, keys);
    return readMany(connection, lookups, this.#snapshotId(options), asValue as Interpret<Buffer>);
  }

  /** @internal */
  async _has(key: Buffer, options: Options): Promise<boolean> {
    return (await this.#read(key, options, asExpiry)) !== undefined;
  }

  /** @internal */
  async _hasMany(keys: Buffer[], options: Options): Promise<boolean[]> {
    return (await this._getMany(keys, options)).map((value) => value !== undefined);
  }

  /** @internal */
  _put(key: Buffer, value: Buffer, { sync }: Options): Promise<void> {
    return this.#family.put(key, value, { sync });
  }

  /** @internal */
  _del(key: Buffer, { sync }: Options): Promise<void> {
    return this.#family.delete(key, { sync });
  }

  /** @internal */
  async _batch(operations: Operation[], { sync }: Options): Promise<void> {
    const batch = new Batch(this.#family.connection);
    for (const operation of operations) {
      if (operation.type === 'put') batch.put(this.#family, operation.key, operation.value);
      else batch.delete(this.#family, operation.key);
    }
    await batch.write({ sync });
  }

  /** @internal */
  async _clear(options: RangeOptions): Promise<void> {
    const keys = this.#family.keys({ ...scanning(options), fillCache: false });
    try {
      for (let chunk = await keys.nextMany(); chunk.length > 0; chunk = await keys.nextMany()) {
        await this._batch(
          chunk.map((key) => ({ type: 'del', key })),
          options,
        );
      }
    } finally {
      keys.close();
    }
  }

  /** @internal */
  _iterator(options: RangeOptions): AbstractIterator<this, Buffer, Buffer> {
    return new LevelIterator(this, this.#family, options);
  }

  /** @internal */
  _snapshot(options: object): AbstractSnapshot {
    return new LevelSnapshot(this.#family, options);
  }

  /** Level promises that a read does not see a write that was called after it. */
  #snapshotId({ snapshot }: Options): number {
    return snapshot?.snapshot.idOn(this.#family.connection) ?? AT_THE_CALL;
  }

  #read<T>(key: Buffer, options: Options, interpret: Interpret<T>): Promise<T | undefined> {
    const { connection, schema } = this.#family;
    return read(connection, lookupOf(connection, schema, key), this.#snapshotId(options), interpret);
  }
}
