import type { EventBatch } from '@moraine/rdf';
import { allEventsOf, type Input } from '@moraine/stream/internal';
import { EVERYWHERE, interleave, type Part, reunite } from './split.ts';

/** What a task gets of a request. */
export interface View {
  readonly inputs: readonly Input[];
  readonly batch?: EventBatch;
  /** Whether this task counts one of the batch's events if it is late. Of the tasks that see an event, one does. */
  counts(event: number): boolean;
}

/** Whether the task for a partition, or without one for all, needs a part. */
export function needsPart(partition: number | undefined, part: number): boolean {
  return partition === undefined || part === partition || part === EVERYWHERE;
}

/**
 * A partition's own events, with the stream's time moved on as the others' events move it. So its watermark is the one
 * that a single machine has, before each event and after the request, even if it gets no event at all.
 */
export function viewOf(
  { stream, latest }: { stream: string; latest: number },
  parts: ReadonlyMap<number, Part>,
  partition: number | undefined,
): View {
  if (partition === undefined) {
    const batch = reunite([...parts.values()]);
    return { inputs: [allEventsOf(stream, batch)], batch, counts: () => true };
  }
  const last: Input = { type: 'advance', stream, time: latest };
  if (parts.size === 0) return { inputs: [last], counts: () => false };

  const { batch, places, lags } = interleave([...parts.values()]);
  const inputs: Input[] = [];
  let from = 0;
  for (let piece = 0, highest = Number.NEGATIVE_INFINITY; piece < lags.length; piece++) {
    const time = batch.times[piece] + lags[piece];
    if (lags[piece] > 0 && time > highest) {
      if (piece > from) inputs.push({ type: 'events', stream, batch, from, to: piece });
      inputs.push({ type: 'advance', stream, time });
      from = piece;
    }
    highest = time;
  }
  inputs.push({ type: 'events', stream, batch, from, to: lags.length }, last);
  const others = new Set(partition === 0 ? [] : parts.get(EVERYWHERE)?.places);
  return { inputs, batch, counts: (piece) => places[piece] % 2 === 1 && !others.has(places[piece]) };
}
