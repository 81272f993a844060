import { setTimeout as sleep } from 'node:timers/promises';
import type { EventBatch } from '@moraine/rdf';
import type { Input } from '../timeline/arrival.ts';

export interface MergeSource {
  readonly stream: string;
  /** None is empty. */
  readonly batches: AsyncGenerator<EventBatch, void>;
}

interface Cursor extends MergeSource {
  batch?: EventBatch;
  at: number;
  /** Set while the next batch is awaited. */
  reading?: Promise<void>;
  /** The others have stopped waiting for it. */
  isPassedOver: boolean;
  outcome?: 'ended' | { error: unknown };
}

function nextTime({ batch, at, isPassedOver }: Cursor): number {
  return isPassedOver ? Number.POSITIVE_INFINITY : (batch?.times[at] ?? Number.NEGATIVE_INFINITY);
}

/**
 * Always takes the earliest of the sources' next events; in a tie, that of the source listed first. It yields what it
 * has before each read, which may take any time, and closes a stream after its last source. With `patience`, a source
 * that is silent for so many milliseconds is passed over until it speaks.
 */
export async function* mergeByTime(sources: readonly MergeSource[], patience?: number): AsyncGenerator<Input[], void> {
  const cursors: Cursor[] = sources.map((source) => ({ ...source, at: 0, isPassedOver: false }));
  const inputs: Input[] = [];
  try {
    while (cursors.length > 0) {
      const index = cursors.reduce((best, cursor, i) => (nextTime(cursor) < nextTime(cursors[best]) ? i : best), 0);
      const cursor = cursors[index];
      const { stream, batch, at, outcome } = cursor;
      if (outcome === 'ended') {
        cursors.splice(index, 1);
        if (!cursors.some((other) => other.stream === stream)) inputs.push({ type: 'close', stream });
      } else if (batch && at < batch.eventCount) {
        // Times are whole numbers, so "before" is "at most one less".
        const limit = Math.min(
          ...cursors.map((other, i) => (i === index ? Number.POSITIVE_INFINITY : nextTime(other) - Number(i < index))),
        );
        while (cursor.at < batch.eventCount && batch.times[cursor.at] <= limit) cursor.at++;
        inputs.push({ type: 'events', stream, batch, from: at, to: cursor.at });
      } else if (inputs.length > 0) {
        yield inputs.splice(0);
      } else if (outcome) {
        throw outcome.error;
      } else if (cursor.isPassedOver) {
        await Promise.race(cursors.map(({ reading }) => reading));
      } else {
        await waitFor(cursor, cursors.length > 1 ? patience : undefined);
      }
    }
    if (inputs.length > 0) yield inputs;
  } finally {
    // A generator that is still waiting for its source could not be ended now.
    for (const { batches, reading } of cursors)
      await (reading ? void batches.return().catch(() => {}) : batches.return());
  }
}

async function waitFor(cursor: Cursor, patience: number | undefined): Promise<void> {
  const finish = (change: Partial<Cursor>): void =>
    void Object.assign(cursor, change, { reading: undefined, isPassedOver: false });
  cursor.reading = cursor.batches.next().then(
    ({ done, value }) => finish(done ? { outcome: 'ended' } : { batch: value, at: 0 }),
    (error) => finish({ outcome: { error } }),
  );
  if (patience === undefined) return cursor.reading;
  const timer = new AbortController();
  await Promise.race([cursor.reading, sleep(patience, undefined, { signal: timer.signal }).catch(() => {})]);
  timer.abort();
  cursor.isPassedOver = cursor.reading !== undefined;
}
