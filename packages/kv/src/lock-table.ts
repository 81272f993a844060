import { KvError } from './errors.ts';

/** A transaction, as the table sees it. It waits for one lock at a time. */
export class LockOwner {
  readonly held = new Set<Lock>();
  waiting: Waiter | undefined;
}

export interface LockRequest {
  name: string;
  exclusive: boolean;
  timeout: number;
  detectDeadlocks: boolean;
  /** The key in words. */
  describe(): string;
}

interface Lock {
  name: string;
  exclusive: boolean;
  holders: Set<LockOwner>;
  queue: Waiter[];
}

interface Waiter {
  owner: LockOwner;
  lock: Lock;
  exclusive: boolean;
  settle(error?: KvError): void;
}

function isFree(lock: Lock, owner: LockOwner, exclusive: boolean): boolean {
  const others = lock.holders.size - (lock.holders.has(owner) ? 1 : 0);
  return others === 0 || !(exclusive || lock.exclusive);
}

function grant(lock: Lock, owner: LockOwner, exclusive: boolean): void {
  lock.exclusive = exclusive || (lock.exclusive && lock.holders.has(owner));
  lock.holders.add(owner);
  owner.held.add(lock);
}

/** Whether a holder of `wanted` waits, directly or not, for `owner`. Those queued ahead wait for the same holders. */
function wouldDeadlock(owner: LockOwner, wanted: Lock): boolean {
  const blockers = new Set(wanted.holders);
  blockers.delete(owner);
  for (const blocker of blockers) {
    for (const holder of blocker.waiting?.lock.holders ?? []) {
      if (holder === owner) return true;
      blockers.add(holder);
    }
  }
  return false;
}

/** Shared and exclusive locks on keys, first come first served. A waiter is a promise, and occupies no thread. */
export class LockTable {
  readonly #locks = new Map<string, Lock>();

  /** Returns nothing if the lock was granted at once. */
  acquire(owner: LockOwner, request: LockRequest): Promise<void> | undefined {
    const { name, exclusive, timeout } = request;
    const lock = this.#locks.get(name) ?? { name, exclusive, holders: new Set(), queue: [] };
    this.#locks.set(name, lock);
    // A holder goes first: those in the queue are waiting for it.
    const holds = lock.holders.has(owner);
    if ((holds || lock.queue.length === 0) && isFree(lock, owner, exclusive)) {
      grant(lock, owner, exclusive);
      return undefined;
    }

    const timedOut = (): KvError =>
      new KvError('KV_LOCK_TIMEOUT', `Another transaction held the lock on ${request.describe()} for ${timeout} ms`);
    if (timeout === 0) throw timedOut();
    if (request.detectDeadlocks && wouldDeadlock(owner, lock)) {
      throw new KvError('KV_DEADLOCK', `The holder of the lock on ${request.describe()} waits for this transaction`);
    }
    return new Promise((resolve, reject) => {
      // Even an endless wait keeps the process alive, as the holder may yet expire.
      const timer =
        timeout === Infinity
          ? setInterval(() => {}, 2 ** 30)
          : setTimeout(() => this.#stopWaiting(owner, timedOut()), timeout);
      const settle = (error?: KvError): void => {
        clearTimeout(timer);
        owner.waiting = undefined;
        if (error) reject(error);
        else resolve();
      };
      owner.waiting = { owner, lock, exclusive, settle };
      if (holds) lock.queue.unshift(owner.waiting);
      else lock.queue.push(owner.waiting);
    });
  }

  /** Frees all of the owner's locks. If it is waiting for one, that fails with the error from `reason`. */
  release(owner: LockOwner, reason: () => KvError): void {
    if (owner.waiting) this.#stopWaiting(owner, reason());
    for (const lock of owner.held) {
      lock.holders.delete(owner);
      this.#advance(lock);
    }
    owner.held.clear();
  }

  failWaiters(error: KvError): void {
    for (const lock of this.#locks.values()) for (const waiter of lock.queue.splice(0)) waiter.settle(error);
  }

  #stopWaiting(owner: LockOwner, error: KvError): void {
    const waiter = owner.waiting as Waiter;
    waiter.lock.queue.splice(waiter.lock.queue.indexOf(waiter), 1);
    waiter.settle(error);
    this.#advance(waiter.lock);
  }

  #advance(lock: Lock): void {
    while (lock.queue.length > 0 && isFree(lock, lock.queue[0].owner, lock.queue[0].exclusive)) {
      const waiter = lock.queue.shift() as Waiter;
      grant(lock, waiter.owner, waiter.exclusive);
      waiter.settle();
    }
    if (lock.holders.size === 0) this.#locks.delete(lock.name);
  }
}
