import { randomUUID } from 'node:crypto';
import { type QuadBatch, type ReadOptions, readEvents, readStatic, type Source } from '@moraine/rdf';
import { EventBatch, isForLackOfTimes, ROW_PREFIX } from '@moraine/rdf/internal';

export interface ReadEvents {
  readonly batch: EventBatch;
  /** False if the input has no times, and the batch has those of the moment at which it was read. */
  readonly isTimed: boolean;
}

/** Like `readEvents`, but with `addsTimes` it also takes input that has none. That needs a second reading of `source`. */
export async function* readMaybeUntimed(
  source: () => Source,
  options: ReadOptions,
  addsTimes: boolean,
): AsyncGenerator<ReadEvents> {
  let hasEvents = false;
  try {
    for await (const batch of readEvents(source(), options)) {
      hasEvents = true;
      yield { batch, isTimed: true };
    }
  } catch (error) {
    if (!addsTimes || hasEvents || !isForLackOfTimes(error)) throw error;
    // Equal rows that come at different times are different events.
    for await (const quads of readStatic(source(), { ...options, scope: randomUUID() }))
      yield { batch: asEvents(quads, Date.now()), isTimed: false };
  }
}

/** A row of a table is one event, and so is each other quad. */
function asEvents({ termList, terms, ids, quadCount }: QuadBatch, time: number): EventBatch {
  const starts: number[] = [];
  for (let quad = 0; quad < quadCount; quad++) {
    const subject = ids[4 * quad];
    if (subject !== ids[4 * quad - 4] || !terms[subject].startsWith(ROW_PREFIX, 1)) starts.push(quad);
  }
  return new EventBatch(
    termList,
    ids,
    new Float64Array(starts.length).fill(time),
    Int32Array.from([...starts, quadCount]),
  );
}
