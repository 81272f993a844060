import { addGuard } from './batch-encoder.ts';
import { ByteWriter } from './bytes.ts';
import { aBoolean, anInteger, anIntegerOrInfinity, oneOf, type Rules } from './checks.ts';
import type { Connection } from './connection.ts';
import { KvError } from './errors.ts';
import { LockOwner } from './lock-table.ts';
import type { Lookup } from './reads.ts';
import { Snapshot } from './snapshot.ts';
import { WRITE_RULES, type WriteOptions } from './write-queue.ts';

export interface TransactionOptions extends WriteOptions {
  /** 'pessimistic', the default, locks each key and waits its turn. 'optimistic' finds conflicts when it commits. */
  mode?: 'pessimistic' | 'optimistic';
  /** Read the state at the start, and count every change since as a conflict. Default: unless pessimistic. */
  snapshot?: boolean;
  /** Refuse writes and locks. It reads a snapshot, and never conflicts. */
  readOnly?: boolean;
  /** Milliseconds to wait for a lock. Default 10,000. */
  lockTimeout?: number;
  /** Milliseconds after which it loses its locks and cannot commit. Default: never. */
  expiry?: number;
  /** Default true. Without it, a deadlock ends in a lock timeout. */
  detectDeadlocks?: boolean;
}

const LONGEST_TIMER = 2 ** 31 - 1;

export const TRANSACTION_RULES: Rules<TransactionOptions> = {
  ...WRITE_RULES,
  mode: oneOf('pessimistic', 'optimistic'),
  snapshot: aBoolean,
  readOnly: aBoolean,
  lockTimeout: anIntegerOrInfinity(0, LONGEST_TIMER),
  expiry: anInteger(1, LONGEST_TIMER),
  detectDeadlocks: aBoolean,
};

/** A key that a transaction touches. */
export interface Target extends Lookup {
  bytes: Buffer;
  name: string;
}

/**
 * Keeps one transaction apart from other writes. The guards alone make it correct: the commit fails if a claimed key
 * changed after the transaction first saw it. Locks only spare transactions that failure, by making them take turns.
 */
export class Isolation {
  readonly #connection: Connection;
  readonly #options: TransactionOptions;
  readonly #owner = new LockOwner();
  readonly #stopWatching: (() => void) | undefined;
  readonly #snapshot: Snapshot | undefined;
  /** The sequence number at which each key was first read. */
  readonly #firstSeen = new Map<string, number>();
  readonly #claimed = new Set<string>();
  readonly #guards = new ByteWriter();

  constructor(connection: Connection, options: TransactionOptions) {
    const { readOnly = false, mode, snapshot = readOnly || mode === 'optimistic' } = options;
    this.#connection = connection;
    this.#options = options;
    // The watch comes first, so that it covers every write that the snapshot does not see.
    this.#stopWatching = readOnly
      ? undefined
      : connection.own('closeWatch', connection.native.openWatch(connection.id));
    this.#snapshot = snapshot ? new Snapshot(connection) : undefined;
  }

  get snapshotId(): number {
    return this.#snapshot?.idOn(this.#connection) ?? 0;
  }

  get guards(): Buffer {
    return this.#guards.written();
  }

  /** Call before reading the key. If it is claimed later, a change since this read is a conflict. */
  noteRead({ name }: Target): void {
    if (!this.#snapshot && !this.#firstSeen.has(name)) this.#firstSeen.set(name, this.#sequence());
  }

  /** Returns nothing if there is no need to wait. */
  lock({ name, schema, key }: Target, exclusive: boolean): Promise<void> | undefined {
    const { mode, lockTimeout: timeout = 10_000, detectDeadlocks = true } = this.#options;
    if (mode === 'optimistic') return undefined;
    const describe = (): string => schema.placeOf(key);
    return this.#connection.locks.acquire(this.#owner, { name, exclusive, timeout, detectDeadlocks, describe });
  }

  /** Makes the commit depend on the key. A pessimistic transaction learns at once if it has already changed. */
  claim({ name, schema, key, bytes }: Target): void {
    if (this.#claimed.has(name)) return;
    const { native, id } = this.#connection;
    const start = this.#guards.length;
    addGuard(this.#guards, schema.id, bytes, this.#firstSeen.get(name) ?? this.#sequence());
    this.#claimed.add(name);
    if (this.#options.mode !== 'optimistic' && !native.unchanged(id, this.guards.subarray(start))) {
      throw new KvError('KV_CONFLICT', `Another write changed ${schema.placeOf(key)} after this transaction saw it`);
    }
  }

  /** A wait for a lock fails with the error from `reason`. */
  release(reason: () => KvError): void {
    this.#connection.locks.release(this.#owner, reason);
    this.#snapshot?.close();
    this.#stopWatching?.();
  }

  #sequence(): number {
    return this.#connection.native.sequence(this.#connection.id, this.snapshotId);
  }
}
