import type { EventBatch } from '@moraine/rdf';

/** What is kept of a stream. Older events go once either limit is passed. */
export interface Retention {
  /** Milliseconds, counted back from the stream's latest event, or from the present if that is earlier. */
  readonly age?: number;
  /** Of its blocks, before compression. */
  readonly bytes?: number;
}

export interface StoredStream {
  readonly stream: string;
  readonly events: number;
  readonly quads: number;
  /** Before compression. */
  readonly bytes: number;
  /** The lowest and the highest time. */
  readonly from: number;
  readonly to: number;
  readonly retention?: Retention;
}

export interface StreamRecord extends Omit<StoredStream, 'stream'> {
  readonly id: number;
  /** The sequence of its first block. */
  readonly since: number;
  readonly spanClasses: readonly number[];
}

export function spanOfBatch({ times }: EventBatch): { from: number; to: number } {
  let from = times[0];
  let to = times[0];
  for (let event = 1; event < times.length; event++) {
    if (times[event] < from) from = times[event];
    if (times[event] > to) to = times[event];
  }
  return { from, to };
}

/** The record with a block's events counted in, or for -1 out. */
export function counting(record: StreamRecord, batch: EventBatch, bytes: number, sign: 1 | -1): StreamRecord {
  const { events, quads } = record;
  return {
    ...record,
    events: events + sign * batch.eventCount,
    quads: quads + sign * batch.quadCount,
    bytes: record.bytes + sign * bytes,
  };
}
