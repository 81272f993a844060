/** The program of a thread that reads one file of events. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { ReadOptions } from '../options.ts';
import { readEventsHere } from '../read.ts';
import { type Callback, type Message, type Task, toPlainBatch, toPlainError } from './messages.ts';

/** A file of nothing but skipped lines gives no batch to send them with. */
const MOST_MESSAGES_PER_PARCEL = 1024;

const { path, options, callbacks, credit } = workerData as Task;
const parcel: Message[] = [];

function send(last: Message, moved: ArrayBuffer[] = []): void {
  while (Atomics.load(credit, 0) === 0) Atomics.wait(credit, 0, 0);
  Atomics.sub(credit, 0, 1);
  (parentPort as MessagePort).postMessage([...parcel.splice(0), last], moved);
}

function note(message: Message): void {
  if (parcel.length < MOST_MESSAGES_PER_PARCEL) parcel.push(message);
  else send(message);
}

const notes: Pick<ReadOptions, Callback> = {
  onError: (error) => note({ type: 'skip', error: toPlainError(error) }),
  onWarning: (text) => note({ type: 'warning', text }),
  onProgress: (read, total) => note({ type: 'progress', read, total }),
};

try {
  const wanted = Object.fromEntries(callbacks.map((name) => [name, notes[name]]));
  for await (const events of readEventsHere(path, { ...options, ...wanted })) {
    const [batch, moved] = toPlainBatch(events);
    send({ type: 'batch', batch }, moved);
  }
  send({ type: 'end' });
} catch (error) {
  send({ type: 'failure', error: toPlainError(error) });
}
