import type { Batch, Family } from '@moraine/kv';
import type { EventBatch } from '@moraine/rdf';
import { encodeBlock } from './block.ts';
import { type BlockPosition, blockKey, comparePositions, longestSpan, positionOf, spanClassOf } from './keys.ts';
import { counting, type StreamRecord, spanOfBatch } from './stream-record.ts';

export type LogFamily = Family<Buffer, Buffer>;

export interface RawBlock extends BlockPosition {
  readonly key: Buffer;
  readonly spanClass: number;
  readonly bytes: Buffer;
}

/** Adds a block to a write, and gives the stream's record with it. */
export function putBlock(
  write: Batch,
  family: LogFamily,
  record: StreamRecord,
  batch: EventBatch,
  sequence: number,
): StreamRecord {
  const { from, to } = spanOfBatch(batch);
  const spanClass = spanClassOf(to - from);
  const bytes = encodeBlock(batch);
  write.put(family, blockKey(record.id, spanClass, { time: from, sequence }), bytes);
  return {
    ...counting(record, batch, bytes.length, 1),
    from: Math.min(record.from, from),
    to: Math.max(record.to, to),
    spanClasses: [...new Set([...record.spanClasses, spanClass])],
  };
}

/** The blocks that may hold times from `from` to `to`, merged from all span classes by position. */
export async function* blocksIn(
  family: LogFamily,
  { id, spanClasses }: StreamRecord,
  from: number,
  to: number,
): AsyncGenerator<RawBlock, void> {
  // All are opened in one go, so that they see one state.
  const scans = spanClasses.map((spanClass) => {
    const gte = blockKey(id, spanClass, { time: from - longestSpan(spanClass), sequence: 0 });
    const lt = blockKey(id, spanClass, { time: to + 1, sequence: 0 });
    return { spanClass, entries: family.entries({ gte, lt })[Symbol.asyncIterator]() };
  });
  const heads: (RawBlock & { scan: (typeof scans)[number] })[] = [];
  const advance = async (scan: (typeof scans)[number]): Promise<void> => {
    const { done, value } = await scan.entries.next();
    if (!done) heads.push({ scan, spanClass: scan.spanClass, ...positionOf(value[0]), key: value[0], bytes: value[1] });
  };
  try {
    await Promise.all(scans.map(advance));
    while (heads.length > 0) {
      const [{ scan, ...block }] = heads.sort(comparePositions).splice(0, 1);
      yield block;
      await advance(scan);
    }
  } finally {
    await Promise.all(scans.map(({ entries }) => entries.return?.()));
  }
}
