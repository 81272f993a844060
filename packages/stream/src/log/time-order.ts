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
  readonly events: number[];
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
        copyEvent(block.batch, block.events[block.at++], builder);
        block.time = block.batch.times[block.events[block.at]];
      }
      if (block.at < block.events.length) open.set(block, undefined);
      if (builder.quadCount >= BATCH_QUADS) yield* flush();
    }
  }

  for await (const block of blocks) {
    yield* eventsBefore(block);
    const { times } = block.batch;
    const events = [...times.keys()]
      .filter((i) => times[i] >= from && times[i] <= to)
      .sort((a, b) => times[a] - times[b]);
    if (events.length > 0) open.set({ ...block, time: times[events[0]], events, at: 0 }, undefined);
  }
  yield* eventsBefore(END);
  yield* flush();
}

function canPassOnWhole({ batch, events, at, sequence }: OpenBlock, limit: BlockPosition): boolean {
  return (
    at === 0 &&
    events.length === batch.eventCount &&
    batch.quadCount >= FEWEST_QUADS_TO_PASS_ON &&
    comparePositions({ time: batch.times[events[events.length - 1]], sequence }, limit) < 0 &&
    events.every((event, i) => event === i)
  );
}

export function copyEvent({ terms, ids, times, starts }: EventBatch, event: number, builder: BatchBuilder): void {
  const copy = (at: number): number => ids[at] && builder.intern(terms[ids[at]]);
  for (let at = 4 * starts[event]; at < 4 * starts[event + 1]; at += 4) {
    builder.addIds(copy(at), copy(at + 1), copy(at + 2), copy(at + 3));
  }
  builder.endEvent(times[event]);
}
