import type { EventBatch, ReadOptions } from '@moraine/rdf';
import { readMaybeUntimed } from '@moraine/stream/internal';
import { collectBatches, sourceOf } from './http/body.ts';
import type { Limits } from './options.ts';

/** All the events of a request's body or a broker's message, or an error. Rows get the names that `moraine run` gives. */
export function eventsOf(
  bytes: Buffer,
  stream: string,
  { addsTimes, ...options }: ReadOptions & { addsTimes: boolean },
  { queryMemory }: Limits,
): Promise<EventBatch[]> {
  async function* batches(): AsyncGenerator<EventBatch> {
    for await (const { batch } of readMaybeUntimed(() => sourceOf(bytes), { ...options, scope: stream }, addsTimes))
      yield batch;
  }
  return collectBatches(batches(), queryMemory);
}

export function countEvents(batches: readonly EventBatch[]): number {
  return batches.reduce((sum, { eventCount }) => sum + eventCount, 0);
}
