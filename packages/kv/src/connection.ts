import { type Addon, addon } from './addon.ts';
import { fromNative, KvError } from './errors.ts';
import { LockTable } from './lock-table.ts';
import type { Schema } from './schema.ts';
import { WriteQueue } from './write-queue.ts';

export type Access = 'read-write' | 'read-only' | 'secondary';

/** Frees what an iterator, snapshot or transaction held if it is collected without being closed. */
export const abandoned = new FinalizationRegistry<() => void>((release) => release());

/** This thread's use of an open database: what its families, iterators and transactions have in common. */
export class Connection {
  readonly native: Addon = addon();
  /** The addon's connection. A secondary moves to a new one each time it catches up. */
  id: number;
  readonly path: string;
  readonly access: Access;
  readonly queue: WriteQueue;
  readonly locks = new LockTable();
  /** From the call of `close` on. */
  closed = false;
  #closing: Promise<void> | undefined;
  /** For each of the addon's connections that is still open, how many things of it are in use. */
  readonly #inUse = new Map<number, number>();
  readonly #retiring = new Set<Promise<void>>();

  constructor(id: number, path: string, access: Access) {
    this.id = id;
    this.#inUse.set(id, 0);
    this.path = path;
    this.access = access;
    this.queue = new WriteQueue(this.native, id, path);
  }

  checkOpen(schema?: Schema): void {
    if (this.closed) throw this.#closedError();
    if (schema?.dropped) throw new KvError('KV_FAMILY_DROPPED', `Family "${schema.name}" of ${this.path} was dropped`);
  }

  checkWritable(schema?: Schema): void {
    this.checkOpen(schema);
    if (this.access !== 'read-write') throw new KvError('KV_READ_ONLY', `${this.path} was opened as ${this.access}`);
  }

  /** The error for a failure of the addon while doing `action`. */
  failed(action: string, failure: unknown): KvError {
    return fromNative(failure, `Cannot ${action} ${this.path}`);
  }

  call<T>(action: string, work: (native: Addon, db: number) => T): T {
    try {
      return work(this.native, this.id);
    } catch (failure) {
      throw this.failed(action, failure);
    }
  }

  async run<T>(action: string, work: (native: Addon, db: number) => Promise<T>): Promise<T> {
    try {
      return await work(this.native, this.id);
    } catch (failure) {
      throw this.failed(action, failure);
    }
  }

  /** Takes charge of something that the addon has just opened. Returns what frees it, which may be called again. */
  own(how: 'closeCursor' | 'closeSnapshot' | 'closeWatch' | 'closeSortedFile', id: number): () => void {
    const db = this.id;
    let owned = true;
    this.#count(db, 1);
    return () => {
      if (!owned || !this.#inUse.has(db)) return;
      owned = false;
      this.native[how](db, id);
      this.#count(db, -1);
    };
  }

  /** Goes on with another of the addon's connections. The old one closes when its last iterator does. */
  moveTo(id: number): void {
    const previous = this.id;
    this.id = id;
    this.#inUse.set(id, 0);
    this.#count(previous, 0);
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    this.closed = true;
    this.locks.failWaiters(this.#closedError());
    await this.queue.drained();
    for (const db of this.#inUse.keys()) if (db !== this.id) this.#retire(db);
    this.#inUse.clear();
    await Promise.all(this.#retiring);
    await this.run('close', (native, db) => native.close(db));
  }

  #count(db: number, change: number): void {
    const count = (this.#inUse.get(db) as number) + change;
    this.#inUse.set(db, count);
    if (count === 0 && db !== this.id) this.#retire(db);
  }

  #retire(db: number): void {
    this.#inUse.delete(db);
    // It only read, so a failure to close it loses nothing.
    const forget = (): void => void this.#retiring.delete(closing);
    const closing: Promise<void> = this.native.close(db).then(forget, forget);
    this.#retiring.add(closing);
  }

  #closedError(): KvError {
    return new KvError('KV_CLOSED', `The database ${this.path} is closed`);
  }
}
