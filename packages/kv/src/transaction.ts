import { performance } from 'node:perf_hooks';
import { lastSavePoint } from './batch.ts';
import { RecordType } from './batch-encoder.ts';
import { copyOf } from './bytes.ts';
import { encodeChange, TTL_RULES, type TtlOption } from './changes.ts';
import { aBoolean, checkArgument, checkOptions } from './checks.ts';
import { abandoned, type Connection } from './connection.ts';
import { Cursor } from './cursor.ts';
import { KvError } from './errors.ts';
import { type Family, schemaOf } from './family.ts';
import type { Input } from './family-options.ts';
import { Isolation, type Target, type TransactionOptions } from './isolation.ts';
import { RangeIterator, type ScanOptions, type Yield } from './iterator.ts';
import { anArray, asExpiry, asStored, asValue, type Interpret, read, readMany } from './reads.ts';
import type { Schema } from './schema.ts';
import { applyWrite, nameOf, needsStored, TransactionWrites } from './transaction-writes.ts';
import { checkDurability } from './write-queue.ts';

export interface UntrackedOption {
  /** Take no lock on the key, and let no change to it count as a conflict. */
  untracked?: boolean;
}

type TransactionScan<Key> = Omit<ScanOptions<Key>, 'snapshot'>;

const DELETE_RULES = { untracked: aBoolean };
const PUT_RULES = { ...DELETE_RULES, ...TTL_RULES };

function finished(): KvError {
  return new KvError('KV_CLOSED', 'The transaction has already been committed or rolled back');
}

function targetOf(schema: Schema, key: unknown, encoded = schema.encodeKey(key)): Target {
  const bytes = copyOf(encoded);
  return { schema, key, bytes, name: nameOf(schema, bytes) };
}

/** Reads and writes across families that commit as one. Its reads see its own writes; its calls run in order. */
export class Transaction {
  readonly #connection: Connection;
  readonly #options: TransactionOptions;
  readonly #isolation: Isolation;
  readonly #writes = new TransactionWrites();
  readonly #savePoints: number[] = [];
  readonly #deadline: number;
  readonly #expiryTimer: NodeJS.Timeout | undefined;
  /** Once it has ended: makes the error for any further call. */
  #ended: (() => KvError) | undefined;
  #committing = false;
  #lastCall: Promise<unknown> = Promise.resolve();
  #lastFailure: { error: unknown } | undefined;

  /** @internal */
  constructor(connection: Connection, options: TransactionOptions) {
    if (options.readOnly) connection.checkOpen();
    else connection.checkWritable();
    checkDurability(options);
    this.#connection = connection;
    this.#options = { ...options };
    this.#isolation = new Isolation(connection, this.#options);
    this.#deadline = performance.now() + (options.expiry ?? Infinity);
    this.#expiryTimer = options.expiry ? setTimeout(() => this.#expire(), options.expiry).unref() : undefined;
    abandoned.register(this, this.#isolation.release.bind(this.#isolation, finished), this);
  }

  /** Takes no lock. If the transaction later writes the key, a change since this read is a conflict. */
  async get<K, V>(family: Family<K, V>, key: Input<K>): Promise<V | undefined> {
    const target = targetOf(this.#schemaOf(family), key);
    return this.#inTurn(() => this.#read(target, asValue as Interpret<V>));
  }

  async has<K, V>(family: Family<K, V>, key: Input<K>): Promise<boolean> {
    const target = targetOf(this.#schemaOf(family), key);
    return (await this.#inTurn(() => this.#read(target, asExpiry))) !== undefined;
  }

  async getMany<K, V>(family: Family<K, V>, keys: readonly Input<K>[]): Promise<(V | undefined)[]> {
    const schema = this.#schemaOf(family);
    checkArgument(keys, anArray, 'The keys to get');
    const targets = Array.from(keys, (key) => targetOf(schema, key));
    return this.#inTurn(async () => {
      for (const target of targets) this.#isolation.noteRead(target);
      const stored = await readMany(this.#connection, targets, this.#isolation.snapshotId, asStored);
      return targets.map((target, i) => this.#interpret(target, stored[i], asValue as Interpret<V>));
    });
  }

  /** Reads the key, and commits only if nothing else changes it. With `shared`, other readers may lock it too. */
  async getForUpdate<K, V>(
    family: Family<K, V>,
    key: Input<K>,
    options?: { shared?: boolean },
  ): Promise<V | undefined> {
    const target = targetOf(this.#schemaOf(family, true), key);
    const { shared = false } = checkOptions(options, { shared: aBoolean }, 'getForUpdate');
    return this.#inTurn(async () => {
      await this.#claim(target, !shared);
      return this.#read(target, asValue as Interpret<V>);
    });
  }

  /** Sees the writes that have resolved by now. It locks nothing, and causes no conflict. */
  entries<K, V>(family: Family<K, V>, options?: TransactionScan<K>): RangeIterator<[K, V], K> {
    return this.#scan(family, 'entries', options);
  }

  keys<K, V>(family: Family<K, V>, options?: TransactionScan<K>): RangeIterator<K, K> {
    return this.#scan(family, 'keys', options);
  }

  values<K, V>(family: Family<K, V>, options?: TransactionScan<K>): RangeIterator<V, K> {
    return this.#scan(family, 'values', options);
  }

  put<K, V>(
    family: Family<K, V>,
    key: Input<K>,
    value: Input<V>,
    options?: TtlOption & UntrackedOption,
  ): Promise<void> {
    return this.#write(RecordType.put, family, key, value, options);
  }

  merge<K, V>(
    family: Family<K, V>,
    key: Input<K>,
    operand: Input<V>,
    options?: TtlOption & UntrackedOption,
  ): Promise<void> {
    return this.#write(RecordType.merge, family, key, operand, options);
  }

  delete<K, V>(family: Family<K, V>, key: Input<K>, options?: UntrackedOption): Promise<void> {
    return this.#write(RecordType.delete, family, key, undefined, options);
  }

  /** Save points nest. */
  savePoint(): Promise<void> {
    return this.#inTurn(() => void this.#savePoints.push(this.#writes.length));
  }

  /** Undoes the writes since the latest save point, and removes it. Their locks are kept. */
  rollbackToSavePoint(): Promise<void> {
    return this.#inTurn(() => this.#writes.truncate(lastSavePoint(this.#savePoints)));
  }

  /** Removes the latest save point, and keeps the writes. */
  popSavePoint(): Promise<void> {
    return this.#inTurn(() => void lastSavePoint(this.#savePoints));
  }

  /** Ends the transaction, whether it succeeds or not. It fails if a call that is still under way does. */
  async commit(): Promise<void> {
    this.#lastFailure = undefined;
    await this.#inTurn(async () => {
      this.#committing = true;
      try {
        if (this.#lastFailure) throw this.#lastFailure.error;
        const { guards } = this.#isolation;
        if (this.#writes.length === 0 && guards.length === 0) return;
        await this.#connection.queue.write(this.#writes.batch, this.#options, guards);
      } finally {
        this.#end(finished);
      }
    });
  }

  /** Discards its writes and frees its locks. Once it has ended or is committing, this does nothing. */
  rollback(): void {
    if (!this.#committing) this.#end(finished);
  }

  /** @internal Whether `commit` or `rollback` has ended it. */
  get finished(): boolean {
    return this.#ended === finished;
  }

  [Symbol.dispose](): void {
    this.rollback();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.rollback();
  }

  #end(reason: () => KvError): void {
    if (this.#ended) return;
    this.#ended = reason;
    clearTimeout(this.#expiryTimer);
    abandoned.unregister(this);
    this.#isolation.release(reason);
  }

  #expire(): void {
    if (this.#committing) return;
    this.#end(() => new KvError('KV_TRANSACTION_EXPIRED', `The transaction expired after ${this.#options.expiry} ms`));
  }

  #checkActive(): void {
    this.#connection.checkOpen();
    // The timer cannot fire while the thread is busy.
    if (this.#expiryTimer && performance.now() > this.#deadline) this.#expire();
    if (this.#ended) throw this.#ended();
  }

  #schemaOf(family: unknown, writing = false): Schema {
    this.#checkActive();
    if (writing && this.#options.readOnly) throw new KvError('KV_READ_ONLY', 'The transaction is read-only');
    return schemaOf(family, this.#connection);
  }

  #inTurn<T>(call: () => T | Promise<T>): Promise<T> {
    const result = this.#lastCall.then(() => {
      this.#checkActive();
      return call();
    });
    this.#lastCall = result.catch((error) => {
      this.#lastFailure = { error };
    });
    return result;
  }

  async #claim(target: Target, exclusive: boolean): Promise<void> {
    await this.#isolation.lock(target, exclusive);
    this.#checkActive();
    this.#isolation.claim(target);
  }

  async #read<T>(target: Target, interpret: Interpret<T>): Promise<T | undefined> {
    this.#checkActive();
    if (!needsStored(this.#writes.get(target.name))) return this.#interpret(target, undefined, interpret);
    this.#isolation.noteRead(target);
    return this.#interpret(
      target,
      await read(this.#connection, target, this.#isolation.snapshotId, asStored),
      interpret,
    );
  }

  #interpret<T>({ schema, key, name }: Target, stored: Buffer | undefined, interpret: Interpret<T>): T | undefined {
    const bytes = applyWrite(this.#connection, this.#writes.get(name), stored);
    // A copy, or the caller could change an own write through the Buffer that it gets.
    return bytes && interpret(schema, bytes === stored ? bytes : copyOf(bytes), 0, bytes.length, key);
  }

  async #write(
    type: RecordType,
    family: unknown,
    key: unknown,
    value: unknown,
    options: (TtlOption & UntrackedOption) | undefined,
  ): Promise<void> {
    const schema = this.#schemaOf(family, true);
    const { ttl, untracked } = checkOptions(options, type === RecordType.delete ? DELETE_RULES : PUT_RULES, 'a write');
    const change = encodeChange(schema, type, key, value, ttl);
    const target = targetOf(schema, key, change.key);
    const stored = change.value === undefined ? undefined : copyOf(change.value);
    await this.#inTurn(async () => {
      if (!untracked) await this.#claim(target, true);
      this.#writes.add(target.name, { schema, type, key: target.bytes, value: stored });
    });
  }

  #scan<Item, K>(family: unknown, yields: Yield, options: ScanOptions<K> | undefined): RangeIterator<Item, K> {
    const connection = this.#connection;
    return new RangeIterator(connection, this.#schemaOf(family), yields, options, (scan) => {
      if (scan.snapshot) throw new KvError('KV_INVALID_OPTION', "A transaction's scan takes no other snapshot");
      const stored = new Cursor(connection, { ...scan, snapshot: this.#isolation.snapshotId });
      return this.#writes.over(connection, stored, scan);
    });
  }
}
