/** The keys of the event log's column family. The format is in docs/formats/event-log.md. */

const BLOCK_TAG = 2;
/** Added to a time so that keys of negative times sort first. */
const TIME_BIAS = 2n ** 63n;
const SPAN_CLASS_BASE = 4;

export const HEADER_KEY = Buffer.of(0);
export const STREAM_PREFIX = Buffer.of(1);

export function streamKey(iri: string): Buffer {
  return Buffer.concat([STREAM_PREFIX, Buffer.from(iri)]);
}

export interface BlockPosition {
  /** The lowest time in the block. */
  readonly time: number;
  /** Counts blocks across all streams, in the order of arrival. */
  readonly sequence: number;
}

export function comparePositions(a: BlockPosition, b: BlockPosition): number {
  return a.time - b.time || a.sequence - b.sequence;
}

/**
 * Blocks are sorted by their lowest time, so a read must begin earlier by the longest span of a block.
 * Filing them by the size of their span keeps one block with a stray time from slowing every read.
 */
export function spanClassOf(span: number): number {
  let spanClass = 0;
  while (longestSpan(spanClass) < span) spanClass++;
  return spanClass;
}

export function longestSpan(spanClass: number): number {
  return SPAN_CLASS_BASE ** spanClass - 1;
}

export function blockKey(streamId: number, spanClass: number, { time, sequence }: BlockPosition): Buffer {
  const key = Buffer.allocUnsafe(22);
  key[0] = BLOCK_TAG;
  key.writeUInt32BE(streamId, 1);
  key[5] = spanClass;
  key.writeBigUInt64BE(BigInt(time) + TIME_BIAS, 6);
  key.writeBigUInt64BE(BigInt(sequence), 14);
  return key;
}

export function positionOf(key: Buffer): BlockPosition {
  return { time: Number(key.readBigUInt64BE(6) - TIME_BIAS), sequence: Number(key.readBigUInt64BE(14)) };
}
