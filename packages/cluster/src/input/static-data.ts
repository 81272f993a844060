import { randomBytes } from 'node:crypto';
import { EventBatch, type QuadBatch } from '@moraine/rdf/internal';
import { decodeBlock, encodeBlock } from '@moraine/stream/internal';
import { type Blob, getBlob, putBlob } from '../jetstream/blobs.ts';
import type { Shared } from '../jetstream/join.ts';
import type { StaticVersion } from './log.ts';

/** Stores each batch as a block of one event. The version counts once a record of the log names it. */
export async function putStaticData(
  { broker, names }: Shared,
  batches: Iterable<QuadBatch> | AsyncIterable<QuadBatch>,
): Promise<StaticVersion> {
  const blocks: Blob[] = [];
  for await (const { termList, ids, quadCount } of batches) {
    if (quadCount === 0) continue;
    const event = new EventBatch(termList, ids, Float64Array.of(0), Int32Array.of(0, quadCount));
    blocks.push(await putBlob(broker, names.staticData, encodeBlock(event)));
  }
  return { id: randomBytes(8).toString('hex'), blocks };
}

export async function* readStaticData({ broker, names }: Shared, { blocks }: StaticVersion): AsyncGenerator<QuadBatch> {
  for (const block of blocks) yield decodeBlock(await getBlob(broker, names.staticData, block));
}
