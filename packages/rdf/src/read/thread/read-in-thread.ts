/** Reads a large file on another core. The caller gets the same batches, calls and errors, in the same order. */
import { on } from 'node:events';
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import type { EventBatch } from '../../batch.ts';
import { MoraineError } from '../../errors.ts';
import type { ReadOptions } from '../options.ts';
import { type Callback, fromPlainBatch, fromPlainError, type Parcel, type Task } from './messages.ts';

/** Starting a thread takes about as long as reading this much of the fastest format. */
const SMALLEST_FILE_BYTES = 32 * 2 ** 20;
/** How far the thread may get ahead of the caller. */
const PARCELS_AHEAD = 8;
const MOST_THREADS = 4;
const CALLBACKS: readonly Callback[] = ['onError', 'onWarning', 'onProgress'];

let threads = 0;

export function isWorthAThread(path: string): boolean {
  try {
    const stats = statSync(path);
    return (
      stats.isFile() &&
      stats.size >= SMALLEST_FILE_BYTES &&
      threads < Math.min(availableParallelism() - 1, MOST_THREADS)
    );
  } catch {
    // Reading it will tell what is wrong.
    return false;
  }
}

/** `readHere` takes over if no thread can be started, as in a program that was bundled without the thread's file. */
export async function* readInThread(
  path: string,
  given: ReadOptions,
  readHere: (path: string, options: ReadOptions) => AsyncGenerator<EventBatch>,
): AsyncGenerator<EventBatch> {
  const options = { ...given, predicates: given.predicates && [...given.predicates] };
  const { onError, onWarning, onProgress, signal, ...plain } = options;
  const credit = new Int32Array(new SharedArrayBuffer(4)).fill(PARCELS_AHEAD);
  let hasBegun = false;
  let thread: Worker | undefined;
  threads++;
  try {
    signal?.throwIfAborted();
    thread = start({ path, options: plain, callbacks: CALLBACKS.filter((name) => options[name]), credit });
    for await (const [parcel] of on(thread, 'message', { signal, close: ['exit'] }) as AsyncIterable<[Parcel]>) {
      hasBegun = true;
      Atomics.add(credit, 0, 1);
      Atomics.notify(credit, 0);
      for (const message of parcel) {
        signal?.throwIfAborted();
        if (message.type === 'end') return;
        if (message.type === 'failure') throw fromPlainError(message.error);
        if (message.type === 'skip') onError?.(fromPlainError(message.error) as MoraineError);
        if (message.type === 'warning') onWarning?.(message.text);
        if (message.type === 'progress') onProgress?.(message.read, message.total);
        if (message.type !== 'batch') continue;
        // A caller who never comes back for more must not keep the process alive.
        thread.unref();
        yield fromPlainBatch(message.batch);
        thread.ref();
      }
    }
    throw new MoraineError('UNREADABLE_FILE', 'the thread that read it ended early', { file: options.name ?? path });
  } catch (error) {
    signal?.throwIfAborted();
    if (hasBegun) throw error;
  } finally {
    threads--;
    thread?.ref();
    await thread?.terminate();
  }
  yield* readHere(path, options);
}

function start(task: Task): Worker {
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  const thread = new Worker(new URL('./reading-thread.js', import.meta.url), { workerData: task, execArgv: [] });
  // An error that comes once the read has been given up concerns nobody.
  return thread.on('error', () => {});
}
