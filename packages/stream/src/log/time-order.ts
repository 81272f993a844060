import { BATCH_QUADS, BatchBuilder, type EventBatch } from '@moraine/rdf/internal';
import { SortedMap } from '@moraine/sparql';
import { type BlockPosition, comparePositions } from './keys.ts';

export interface StoredBlock extends BlockPosition {
  readonly batch: EventBatch;
}

/** A block that is being read. Its position is that of its next event. */
interface OpenBlock extends StoredBlock {
  time: number;
  /** The wanted events, by time and then by arrival. */
  readonly events: Int32Array;
  /** Whether those two orders are the same. */
  readonly isInOrder: boolean;
  at: number;
}

const END: BlockPosition = { time: Number.POSITIVE_INFINITY, sequence: 0 };
/** Smaller blocks are gathered into larger batches. */
const FEWEST_QUADS_TO_PASS_ON = 256;

/** Turns blocks, given by position, into their events from `from` to `to` in time order. It holds only blocks that overlap. */
export async function* inTimeOrder(
  blocks: AsyncIterable<StoredBlock>,
  from: number,
  to: number,
): AsyncGenerator<EventBatch, void> {
  const open = new SortedMap<OpenBlock, undefined>(undefined, comparePositions);
  let builder = new BatchBuilder();

  function* flush(): Generator<EventBatch> {
    if (builder.eventCount > 0) yield builder.toEventBatch();
    builder = new BatchBuilder();
  }

  function* eventsBefore(bound: BlockPosition): Generator<EventBatch> {
    for (let block = open.minKey(); block && comparePositions(block, bound) < 0; block = open.minKey()) {
      open.delete(block);
      const rival = open.minKey();
      const limit = rival && comparePositions(rival, bound) < 0 ? rival : bound;
      if (canPassOnWhole(block, limit)) {
        yield* flush();
        yield block.batch;
        continue;
      }
      while (block.at < block.events.length && comparePositions(block, limit) < 0) {
        builder.copyEvent(block.batch, block.events[block.at++]);
        block.time = block.batch.times[block.events[block.at]];
      }
      if (block.at < block.events.length) open.set(block, undefined);
      if (builder.quadCount >= BATCH_QUADS) yield* flush();
    }
  }

  for await (const block of blocks) {
    yield* eventsBefore(block);
    const { times } = block.batch;
    const { events, isInOrder } = eventsWithin(times, from, to);
    if (events.length > 0) open.set({ ...block, time: times[events[0]], events, isInOrder, at: 0 }, undefined);
  }
  yield* eventsBefore(END);
  yield* flush();
}

function canPassOnWhole({ batch, events, isInOrder, at, sequence }: OpenBlock, limit: BlockPosition): boolean {
  return (
    at === 0 &&
    events.length === batch.eventCount &&
    batch.quadCount >= FEWEST_QUADS_TO_PASS_ON &&
    comparePositions({ time: batch.times[events[events.length - 1]], sequence }, limit) < 0 &&
    isInOrder
  );
}

function eventsWithin(times: Float64Array, from: number, to: number): { events: Int32Array; isInOrder: boolean } {
  const all = new Int32Array(times.length);
  let count = 0;
  let isInOrder = true;
  for (let event = 0; event < times.length; event++) {
    if (times[event] < from || times[event] > to) continue;
    if (count > 0 && times[event] < times[all[count - 1]]) isInOrder = false;
    all[count++] = event;
  }
  const events = all.subarray(0, count);
  return { events: isInOrder ? events : events.sort((a, b) => times[a] - times[b] || a - b), isInOrder };
}
