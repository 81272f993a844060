import { ChunkFlag, CursorFlag } from './addon.ts';
import { abandoned, type Connection } from './connection.ts';
import { KvError } from './errors.ts';
import { pace } from './pace.ts';
import { type Bounds, isEmpty, sideOf } from './range.ts';
import type { Schema } from './schema.ts';

/** Stored entries in chunks: a sized key and a sized value for each, then one byte of `ChunkFlag`s. */
export interface ChunkSource {
  /** `wanted` is the most entries that the reader can still use. */
  read(wanted: number): Promise<Buffer>;
  readSync(wanted: number): Buffer;
  seek(target: Buffer): void;
  close(): void;
}

export interface Scan {
  schema: Schema;
  bounds: Bounds;
  reverse: boolean;
  needsValues: boolean;
  fillCache: boolean;
  snapshot: number;
}

export function isLastChunk(chunk: Buffer): boolean {
  return (chunk[chunk.length - 1] & ChunkFlag.last) !== 0;
}

const END = Buffer.of(ChunkFlag.last);
// Chunks start small, for the reader who wants only a few entries, and grow.
const FIRST_ENTRIES = 32;
const MOST_ENTRIES = 8192;
const MOST_BYTES = 2 ** 18;

function flagsOf({ schema, bounds, reverse, needsValues, fillCache }: Scan): number {
  const { prefixLength } = schema.settings;
  const onePrefix = !reverse && !!prefixLength && bounds.prefixLength >= prefixLength;
  return (
    (reverse ? CursorFlag.reverse : 0) |
    (needsValues ? CursorFlag.values : 0) |
    (onePrefix ? CursorFlag.onePrefix : 0) |
    (fillCache ? CursorFlag.fillCache : 0)
  );
}

/** A RocksDB iterator. On a long scan it reads the next chunk while JavaScript works on this one. */
export class Cursor implements ChunkSource {
  readonly #connection: Connection;
  readonly #db: number;
  readonly #scan: Scan;
  readonly #release: () => void;
  /** 0 for an empty range, whose crossed bounds RocksDB must not see. */
  readonly #id: number;
  #entries = FIRST_ENTRIES;
  #target: Buffer | undefined;
  #pastEnd: boolean;
  #ahead: Promise<Buffer> | undefined;
  #aheadIsStale = false;

  constructor(connection: Connection, scan: Scan) {
    const { schema, snapshot, bounds } = scan;
    this.#connection = connection;
    this.#db = connection.id;
    this.#scan = scan;
    this.#pastEnd = isEmpty(bounds);
    this.#id = this.#pastEnd
      ? 0
      : connection.call('scan', (native, db) =>
          native.openCursor(db, schema.id, snapshot, bounds.lower, bounds.upper, flagsOf(scan)),
        );
    this.#release = connection.own('closeCursor', this.#id);
    abandoned.register(this, this.#release, this);
  }

  async read(wanted: number): Promise<Buffer> {
    if (this.#aheadIsStale) {
      await this.#ahead?.catch(() => {});
      this.#ahead = undefined;
      this.#aheadIsStale = false;
    }
    if (this.#pastEnd) {
      await pace();
      return END;
    }
    const reading = this.#ahead ?? this.#readOnPool(wanted);
    this.#ahead = undefined;
    const chunk = await reading;
    if (this.#entries === MOST_ENTRIES && wanted > MOST_ENTRIES && !isLastChunk(chunk)) {
      this.#ahead = this.#readOnPool(wanted);
      // Its failure belongs to the read that takes it, if one ever does.
      this.#ahead.catch(() => {});
    }
    return chunk;
  }

  readSync(wanted: number): Buffer {
    if (this.#ahead) throw new KvError('KV_UNSUPPORTED', 'An iterator cannot go from `for await` to a plain `for`');
    if (this.#pastEnd) return END;
    return this.#connection.call('scan', (native) => native.readCursorInPlace(this.#db, ...this.#nextRead(wanted)));
  }

  seek(target: Buffer): void {
    const { bounds, reverse } = this.#scan;
    const side = sideOf(target, bounds);
    this.#pastEnd = this.#id === 0 || side === (reverse ? -1 : 1);
    this.#target = side === 0 ? target : reverse ? bounds.upper : bounds.lower;
    this.#aheadIsStale = this.#ahead !== undefined;
    this.#entries = FIRST_ENTRIES;
  }

  close(): void {
    abandoned.unregister(this);
    this.#release();
  }

  #readOnPool(wanted: number): Promise<Buffer> {
    return this.#connection.run('scan', (native) => native.readCursor(this.#db, ...this.#nextRead(wanted)));
  }

  #nextRead(wanted: number): [cursor: number, entries: number, bytes: number, target: Buffer | undefined] {
    // Expired entries do not count for the reader, so with a TTL it can use more than it wants.
    const entries = this.#scan.schema.settings.ttl ? this.#entries : Math.min(wanted, this.#entries);
    const target = this.#target;
    this.#entries = Math.min(this.#entries * 8, MOST_ENTRIES);
    this.#target = undefined;
    return [this.#id, entries, MOST_BYTES, target];
  }
}

/** All of a family's entries as they are stored, expired ones too. */
export function scanStored(connection: Connection, schema: Schema, snapshot: number): Cursor {
  connection.checkOpen(schema);
  const bounds = { lower: undefined, upper: undefined, prefixLength: 0 };
  return new Cursor(connection, { schema, bounds, reverse: false, needsValues: true, fillCache: false, snapshot });
}
