import type { Batch } from '@moraine/kv';
import { BatchBuilder, MAX_TIME } from '@moraine/rdf/internal';
import { decodeBlock } from './block.ts';
import { blocksIn, type LogFamily, putBlock } from './blocks.ts';
import { blockKey } from './keys.ts';
import { counting, type StreamRecord } from './stream-record.ts';

/**
 * Adds to a write what brings a stream within its retention, and gives its record after that. Blocks go oldest first,
 * by one range deletion per span class. A block that the age limit cuts through is written again with what stays.
 */
export async function expire(write: Batch, family: LogFamily, before: StreamRecord): Promise<StreamRecord> {
  const { age = Number.POSITIVE_INFINITY, bytes = Number.POSITIVE_INFINITY } = before.retention ?? {};
  // One stray time far in the future must not empty the log.
  const cutoff = Math.min(before.to, Date.now()) - age;
  if (before.from >= cutoff && before.bytes <= bytes) return before;

  let record = { ...before, from: MAX_TIME };
  const lastKeys = new Map<number, Buffer>();
  const remainders: { builder: BatchBuilder; sequence: number }[] = [];
  let remainderBytes = 0;
  for await (const block of blocksIn(family, before, before.from, before.to)) {
    if (block.time >= cutoff && record.bytes + remainderBytes <= bytes) {
      record.from = block.time;
      break;
    }
    const batch = decodeBlock(block.bytes);
    const isOnlyCut = record.bytes + remainderBytes <= bytes;
    record = counting(record, batch, block.bytes.length, -1);
    lastKeys.set(block.spanClass, block.key);
    const builder = new BatchBuilder();
    for (let event = 0; isOnlyCut && event < batch.eventCount; event++)
      if (batch.times[event] >= cutoff) builder.copyEvent(batch, event);
    if (builder.eventCount === 0) continue;
    remainders.push({ builder, sequence: block.sequence });
    remainderBytes += block.bytes.length;
  }
  for (const [spanClass, key] of lastKeys) {
    write.deleteRange(
      family,
      blockKey(before.id, spanClass, { time: -MAX_TIME, sequence: 0 }),
      Buffer.concat([key], key.length + 1),
    );
  }
  for (const { builder, sequence } of remainders)
    record = putBlock(write, family, record, builder.toEventBatch(), sequence);
  return record;
}
