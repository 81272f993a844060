import type { EventBatch } from '@moraine/rdf';

export interface MergeSource {
  readonly stream: string;
  /** None is empty. */
  readonly batches: AsyncGenerator<EventBatch, void>;
}

export interface MergeSink {
  deliver(stream: string, batch: EventBatch, from: number, to: number): void;
  /** The last source of a stream has ended. */
  finishStream(stream: string): void;
  /** Awaited before every read, which may take any time, and at the end. */
  catchUp(): Promise<void>;
}

interface Cursor extends MergeSource {
  batch?: EventBatch;
  at: number;
}

const nextTime = ({ batch, at }: Cursor): number => batch?.times[at] ?? Number.NEGATIVE_INFINITY;

/** Always delivers the earliest of the sources' next events; in a tie, that of the source listed first. */
export async function mergeByTime(sources: readonly MergeSource[], sink: MergeSink): Promise<void> {
  const cursors: Cursor[] = sources.map((source) => ({ ...source, at: 0 }));
  try {
    while (cursors.length > 0) {
      const index = cursors.reduce((best, cursor, i) => (nextTime(cursor) < nextTime(cursors[best]) ? i : best), 0);
      const cursor = cursors[index];
      const { stream, batch, at } = cursor;
      if (batch && at < batch.eventCount) {
        // Times are whole numbers, so "before" is "at most one less".
        const limits = cursors.map((other, i) =>
          i === index ? Number.POSITIVE_INFINITY : nextTime(other) - Number(i < index),
        );
        const limit = Math.min(...limits);
        while (cursor.at < batch.eventCount && batch.times[cursor.at] <= limit) cursor.at++;
        sink.deliver(stream, batch, at, cursor.at);
        continue;
      }
      await sink.catchUp();
      const { done, value } = await cursor.batches.next();
      if (done) {
        cursors.splice(index, 1);
        if (!cursors.some((other) => other.stream === stream)) sink.finishStream(stream);
      } else {
        cursor.batch = value;
        cursor.at = 0;
      }
    }
    await sink.catchUp();
  } finally {
    await Promise.all(cursors.map(({ batches }) => batches.return()));
  }
}
