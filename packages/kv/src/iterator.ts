import { type AsciiText, asciiTextOf } from './ascii-text.ts';
import { copyOf, readUint32 } from './bytes.ts';
import { aBoolean, anInteger, anIntegerOrInfinity, checkArgument, checkOptions, type Rules } from './checks.ts';
import type { Connection } from './connection.ts';
import { type ChunkSource, Cursor, isLastChunk, type Scan } from './cursor.ts';
import { KvError } from './errors.ts';
import type { Input } from './family-options.ts';
import { boundsOf, type KeyRange, RANGE_RULES } from './range.ts';
import type { Schema } from './schema.ts';
import { READ_RULES, type ReadOptions } from './snapshot.ts';

export interface ScanOptions<Key> extends KeyRange<Key>, ReadOptions {
  reverse?: boolean;
  limit?: number;
  /** `false` keeps a large scan from pushing other data out of the block cache. */
  fillCache?: boolean;
}

const SCAN_RULES: Rules<ScanOptions<unknown>> = {
  ...RANGE_RULES,
  ...READ_RULES,
  reverse: aBoolean,
  limit: anIntegerOrInfinity(0),
  fillCache: aBoolean,
};

export type Yield = 'entries' | 'keys' | 'values';

const NO_CHUNK = Buffer.of(0);
const DONE: IteratorReturnResult<undefined> = Object.freeze({ done: true, value: undefined });
const aCount = anInteger(1);

/**
 * Reads a range as it was when the iterator was made. `for await` and `toArray` close it; so does a plain `for`,
 * which reads on this thread as `getSync` does. After `next`, `nextMany` and `seek`, close it yourself.
 */
export class RangeIterator<Item, Key = unknown> implements AsyncIterable<Item>, Iterable<Item> {
  readonly #connection: Connection;
  readonly #schema: Schema;
  readonly #yields: Yield;
  readonly #source: ChunkSource;
  #chunk: Buffer = NO_CHUNK;
  #text: AsciiText | undefined;
  #offset = 0;
  #remaining: number;
  #loading: Promise<void> | undefined;
  #closed = false;
  #closeAtEnd = false;

  /** @internal */
  constructor(
    connection: Connection,
    schema: Schema,
    yields: Yield,
    given: ScanOptions<unknown> | undefined,
    openSource = (scan: Scan): ChunkSource => new Cursor(connection, scan),
  ) {
    connection.checkOpen(schema);
    const options = checkOptions(given, SCAN_RULES, 'a scan');
    this.#connection = connection;
    this.#schema = schema;
    this.#yields = yields;
    this.#remaining = options.limit ?? Infinity;
    this.#source = openSource({
      schema,
      bounds: boundsOf(schema, options),
      reverse: options.reverse ?? false,
      needsValues: yields !== 'keys' || schema.settings.ttl !== undefined,
      fillCache: options.fillCache ?? true,
      snapshot: options.snapshot?.idOn(connection) ?? 0,
    });
  }

  next(): Promise<IteratorResult<Item, undefined>> {
    if (this.#loading) return this.#loading.then(() => this.next());
    try {
      const value = this.#take();
      if (value !== undefined) return Promise.resolve({ done: false, value });
      return this.#hasEnded() ? Promise.resolve(DONE) : this.#load().then(() => this.next());
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Up to `count` items, and none only at the end. It is the fastest way through a large range. */
  async nextMany(count = 1000): Promise<Item[]> {
    checkArgument(count, aCount, 'The count of nextMany');
    const items: Item[] = [];
    while (items.length < count) {
      while (this.#loading) await this.#loading;
      if (this.#fill(items, count) || this.#hasEnded()) break;
      await this.#load();
    }
    return items;
  }

  toArray(): Promise<Item[]> {
    this.#closeAtEnd = true;
    return this.nextMany(Number.MAX_SAFE_INTEGER);
  }

  /** Goes on from the first key at or after `key`, or in reverse at or before it, without leaving the range. */
  seek(key: Input<Key>): void {
    this.#connection.checkOpen(this.#schema);
    if (this.#closed) throw new KvError('KV_CLOSED', `The iterator over family "${this.#schema.name}" is closed`);
    this.#checkIdle();
    this.#source.seek(copyOf(this.#schema.encodeKey(key)));
    this.#accept(NO_CHUNK);
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#accept(NO_CHUNK);
    this.#source.close();
  }

  async return(): Promise<IteratorResult<Item, undefined>> {
    this.close();
    return DONE;
  }

  [Symbol.asyncIterator](): AsyncIterator<Item, undefined> {
    this.#closeAtEnd = true;
    return this;
  }

  *[Symbol.iterator](): Generator<Item, undefined> {
    try {
      for (;;) {
        this.#checkIdle();
        const item = this.#take();
        if (item !== undefined) yield item;
        else if (this.#hasEnded()) return;
        else this.#accept(this.#source.readSync(this.#remaining));
      }
    } finally {
      this.close();
    }
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.close();
  }

  #checkIdle(): void {
    if (this.#loading) throw new KvError('KV_UNSUPPORTED', 'The iterator is still reading: await its last call first');
  }

  #accept(chunk: Buffer): void {
    this.#chunk = chunk;
    this.#text = asciiTextOf(chunk);
    this.#offset = 0;
  }

  /** Asked once the chunk is used up. */
  #hasEnded(): boolean {
    const ended = this.#closed || this.#remaining === 0 || isLastChunk(this.#chunk);
    if (ended && this.#closeAtEnd) this.close();
    return ended;
  }

  #load(): Promise<void> {
    this.#loading = this.#source.read(this.#remaining).then(
      (chunk) => {
        this.#loading = undefined;
        if (!this.#closed) this.#accept(chunk);
      },
      (error) => {
        this.#loading = undefined;
        if (this.#closed) return;
        if (this.#closeAtEnd) this.close();
        throw error;
      },
    );
    return this.#loading;
  }

  /** Returns whether the chunk had enough. Apart from `nextMany`, because a loop in an async function is slower. */
  #fill(items: Item[], count: number): boolean {
    while (items.length < count) {
      const item = this.#take();
      if (item === undefined) return false;
      items.push(item);
    }
    return true;
  }

  /** The next item of the chunk, if it has one. */
  #take(): Item | undefined {
    if (this.#closed) return undefined;
    const chunk = this.#chunk;
    try {
      this.#connection.checkOpen(this.#schema);
      while (this.#remaining > 0 && this.#offset < chunk.length - 1) {
        const keyStart = this.#offset + 4;
        const keyEnd = keyStart + readUint32(chunk, this.#offset);
        this.#offset = keyEnd + 4 + readUint32(chunk, keyEnd);
        const item = this.#decode(chunk, keyStart, keyEnd, this.#offset);
        if (item === undefined) continue;
        this.#remaining--;
        return item as Item;
      }
      return undefined;
    } catch (error) {
      // A loop does not call `return` when `next` fails.
      if (this.#closeAtEnd) this.close();
      throw error;
    }
  }

  /** `undefined` for an entry that has expired. */
  #decode(chunk: Buffer, keyStart: number, keyEnd: number, end: number): unknown {
    const schema = this.#schema;
    const text = this.#text;
    const start = keyEnd + 4;
    if (text && schema.hasTextKeys) {
      // A key is a slice only where no values lie between the keys, or keeping the keys would keep the values.
      if (this.#yields === 'keys' && !schema.framed) return text.slice(keyStart, keyEnd);
      if (this.#yields === 'values' && schema.hasTextValues) return text.slice(start, end);
    }
    const key = schema.decodeKey(chunk, keyStart, keyEnd);
    if (this.#yields === 'keys') return schema.expiryOf(chunk, start, end, key) === undefined ? undefined : key;
    const value = text && schema.hasTextValues ? text.slice(start, end) : schema.decodeValue(chunk, start, end, key);
    return value === undefined || this.#yields === 'values' ? value : [key, value];
  }
}
