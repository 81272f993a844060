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
  readonly id: number;
  readonly path: string;
  readonly access: Access;
  readonly queue: WriteQueue;
  readonly locks = new LockTable();
  /** From the call of `close` on. */
  closed = false;
  #closing: Promise<void> | undefined;
  #released = false;

  constructor(id: number, path: string, access: Access) {
    this.id = id;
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

  /** Frees something of the addon's, unless closing has already freed everything. */
  release(how: 'closeCursor' | 'closeSnapshot' | 'closeWatch' | 'closeSortedFile', id: number): void {
    if (!this.#released) this.native[how](this.id, id);
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    this.closed = true;
    this.locks.failWaiters(this.#closedError());
    await this.queue.drained();
    this.#released = true;
    await this.run('close', (native, db) => native.close(db));
  }

  #closedError(): KvError {
    return new KvError('KV_CLOSED', `The database ${this.path} is closed`);
  }
}
