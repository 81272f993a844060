import { type Addon, type NativeWrite, WriteOutcome } from './addon.ts';
import type { BatchEncoder } from './batch-encoder.ts';
import { copyOf } from './bytes.ts';
import { aBoolean, type Rules } from './checks.ts';
import { fromNative, KvError } from './errors.ts';
import { pace } from './pace.ts';

export interface WriteOptions {
  /** Resolve only once the write would survive a power cut. Concurrent writes share one fsync. */
  sync?: boolean;
  /** `false` skips the write-ahead log: faster, but a crash loses what was not yet flushed. */
  wal?: boolean;
}

export const WRITE_RULES: Rules<WriteOptions> = { sync: aBoolean, wal: aBoolean };

export function checkDurability({ sync, wal }: WriteOptions): void {
  if (sync && wal === false)
    throw new KvError('KV_INVALID_OPTION', 'A write cannot have both sync: true and wal: false');
}

/** A larger batch would hold the event loop for milliseconds. */
const IN_PLACE_BYTES = 2 ** 18;
const GROUP_BYTES = 2 ** 22;

interface QueuedWrite extends NativeWrite {
  sync: boolean;
  wal: boolean;
  resolve(): void;
  reject(error: unknown): void;
}

type Task = () => Promise<void>;
type Write = (batch: BatchEncoder, options: WriteOptions, guards?: Buffer) => Promise<void> | undefined;

function errorOf(outcome: number): KvError {
  return outcome === WriteOutcome.conflict
    ? new KvError('KV_CONFLICT', 'Another write changed a key that this transaction depends on')
    : new KvError('KV_FAMILY_DROPPED', 'The write names a family that was dropped; none of it was applied');
}

/** Applies one connection's writes in the order of the calls: in place while that cannot block, else in groups. */
export class WriteQueue {
  readonly #native: Addon;
  readonly #db: number;
  readonly #place: string;
  #waiting: (QueuedWrite | Task)[] = [];
  #draining: Promise<void> | undefined;

  constructor(native: Addon, db: number, path: string) {
    this.#native = native;
    this.#db = db;
    this.#place = `Cannot write to ${path}`;
  }

  /** The batch is free for reuse on return. Throws, or returns what to wait for, if anything. */
  write(batch: BatchEncoder, options: WriteOptions, guards?: Buffer): Promise<void> | undefined {
    return this.#attempt(batch, options, guards, !this.#draining, (write) => this.#enqueue(write));
  }

  /** Runs `task` after all earlier writes and before all later ones. Its own writes go through its argument. */
  exclusively<T>(task: (write: Write) => Promise<T>): Promise<T> {
    const write: Write = (batch, options, guards) =>
      this.#attempt(batch, options, guards, true, (queued) => void this.#writeGroup([queued]));
    return new Promise((resolve, reject) => this.#enqueue(() => task(write).then(resolve, reject)));
  }

  async drained(): Promise<void> {
    while (this.#draining) await this.#draining;
  }

  #attempt(
    batch: BatchEncoder,
    options: WriteOptions,
    guards: Buffer | undefined,
    isNext: boolean,
    defer: (write: QueuedWrite) => void,
  ): Promise<void> | undefined {
    checkDurability(options);
    const { sync = false, wal = true } = options;
    if (isNext && !sync && batch.length <= IN_PLACE_BYTES) {
      let outcome: number;
      try {
        outcome = this.#native.writeInPlace(this.#db, batch.buffer, batch.length, guards, wal);
      } catch (failure) {
        throw fromNative(failure, this.#place);
      }
      if (outcome === WriteOutcome.written) return pace();
      if (outcome !== WriteOutcome.wouldWait) throw errorOf(outcome);
    }
    return new Promise((resolve, reject) =>
      defer({ batch: copyOf(batch.written()), guards, sync, wal, resolve, reject }),
    );
  }

  #enqueue(item: QueuedWrite | Task): void {
    this.#waiting.push(item);
    this.#draining ??= this.#drain();
  }

  async #drain(): Promise<void> {
    // Lets the writes of this same tick join the first group.
    await undefined;
    while (this.#waiting.length > 0) {
      const items = this.#waiting;
      this.#waiting = [];
      for (let next = 0; next < items.length; ) {
        const item = items[next];
        const group = typeof item === 'function' ? [] : groupFrom(items, next);
        await (typeof item === 'function' ? item() : this.#writeGroup(group));
        next += group.length || 1;
      }
    }
    this.#draining = undefined;
  }

  async #writeGroup(group: QueuedWrite[]): Promise<void> {
    try {
      const sync = group.some((write) => write.sync);
      const outcomes = await this.#native.write(this.#db, group, sync, group[0].wal);
      for (const [i, write] of group.entries()) {
        if (outcomes[i] === WriteOutcome.written) write.resolve();
        else write.reject(errorOf(outcomes[i]));
      }
    } catch (failure) {
      for (const write of group) write.reject(fromNative(failure, this.#place));
    }
  }
}

/** The writes from `start` on that can go to RocksDB as one. */
function groupFrom(items: (QueuedWrite | Task)[], start: number): QueuedWrite[] {
  const group: QueuedWrite[] = [];
  for (let i = start, bytes = 0; i < items.length && bytes < GROUP_BYTES; i++) {
    const item = items[i];
    if (typeof item === 'function' || (i > start && item.wal !== group[0].wal)) break;
    group.push(item);
    bytes += item.batch.length;
  }
  return group;
}
