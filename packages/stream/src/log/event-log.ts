import { checkFormatVersion } from '@moraine/graph/internal';
import type { Batch, Database } from '@moraine/kv';
import { type EventBatch, MoraineError } from '@moraine/rdf';
import { MAX_TIME } from '@moraine/rdf/internal';
import { decodeBlock } from './block.ts';
import { blocksIn, type LogFamily, putBlock } from './blocks.ts';
import { HEADER_KEY, STREAM_PREFIX, streamKey } from './keys.ts';
import { expire } from './retention.ts';
import type { Retention, StoredStream, StreamRecord } from './stream-record.ts';
import { inTimeOrder, type StoredBlock } from './time-order.ts';

const FAMILY = 'moraine.events';
const LOG_VERSION = 1;
/** Retention is applied when a stream has grown by this much, or by a tenth, since the last time. */
const BYTES_BETWEEN_EXPIRIES = 4 * 2 ** 20;

export interface TimeSpan {
  from?: number;
  to?: number;
}

interface Header {
  readonly version: number;
  nextStreamId: number;
  nextSequence: number;
}

const toJson = (value: object): Buffer => Buffer.from(JSON.stringify(value));

/** Every stream's events, as blocks in one column family, which the first write makes. One caller writes at a time. */
export class EventLog {
  readonly #db: Database;
  #family: LogFamily | undefined;
  readonly #streams = new Map<string, StreamRecord>();
  #header: Header = { version: LOG_VERSION, nextStreamId: 1, nextSequence: 1 };
  readonly #bytesSinceExpiry = new Map<string, number>();

  constructor(db: Database) {
    this.#db = db;
    this.#family = db.listFamilies().includes(FAMILY) ? db.family(FAMILY) : undefined;
    const stored = this.#family?.getSync(HEADER_KEY);
    if (stored) this.#header = JSON.parse(stored.toString());
    checkFormatVersion('the event log', this.#header.version, LOG_VERSION);
    for (const [key, value] of this.#family?.entries({ prefix: STREAM_PREFIX }) ?? []) {
      this.#streams.set(key.toString('utf8', STREAM_PREFIX.length), JSON.parse(value.toString()));
    }
  }

  get nextSequence(): number {
    return this.#header.nextSequence;
  }

  /** Those that hold events. */
  streams(): StoredStream[] {
    const filled = [...this.#streams].filter(([, { events }]) => events > 0);
    return filled.map(([stream, { id: _id, since: _since, spanClasses: _classes, ...shown }]) => ({
      stream,
      ...structuredClone(shown),
    }));
  }

  /** Those that had a block before `sequence`. */
  streamsBefore(sequence: number): string[] {
    return [...this.#streams]
      .filter(([, { since, spanClasses }]) => since < sequence && spanClasses.length > 0)
      .map(([stream]) => stream);
  }

  /** Adds a block for each batch to a write. Call the result once that is written. */
  async stage(
    write: Batch,
    parts: readonly { readonly stream: string; readonly batches: readonly EventBatch[] }[],
  ): Promise<() => void> {
    if (parts.every(({ batches }) => batches.length === 0)) return () => {};
    const family = await this.#openFamily();
    const header = { ...this.#header };
    const records = new Map<string, StreamRecord>();
    for (const { stream, batches } of parts) {
      let record = records.get(stream) ?? this.#recordOf(stream, header);
      for (const batch of batches) record = putBlock(write, family, record, batch, header.nextSequence++);
      records.set(stream, record);
    }
    for (const [stream, record] of records) write.put(family, streamKey(stream), toJson(record));
    write.put(family, HEADER_KEY, toJson(header));
    return () => {
      this.#header = header;
      for (const [stream, record] of records) {
        const growth = record.bytes - (this.#streams.get(stream)?.bytes ?? 0);
        if (record.retention) this.#bytesSinceExpiry.set(stream, (this.#bytesSinceExpiry.get(stream) ?? 0) + growth);
        this.#streams.set(stream, record);
      }
    };
  }

  /** Stores the limits, and applies them now. Without any, everything is kept. */
  async retain(stream: string, retention: Retention): Promise<void> {
    const family = await this.#openFamily();
    const header = { ...this.#header };
    const isLimited = retention.age !== undefined || retention.bytes !== undefined;
    const write = this.#db.batch();
    const record = await expire(write, family, {
      ...this.#recordOf(stream, header),
      retention: isLimited ? retention : undefined,
    });
    await write.put(family, streamKey(stream), toJson(record)).put(family, HEADER_KEY, toJson(header)).write();
    this.#header = header;
    this.#streams.set(stream, record);
    this.#bytesSinceExpiry.delete(stream);
  }

  /** Applies the limits of the streams that have grown enough since the last time, or with `isFinal` at all. */
  async expire(isFinal: boolean): Promise<void> {
    for (const [stream, growth] of this.#bytesSinceExpiry) {
      const { bytes, retention = {} } = this.#streams.get(stream) as StreamRecord;
      if (isFinal || growth >= Math.min(BYTES_BETWEEN_EXPIRIES, bytes / 10)) await this.retain(stream, retention);
    }
  }

  /** The events of the blocks before `nextSequence`: by default, those that were stored when the read began. */
  async *read(
    stream: string,
    { from = -MAX_TIME, to = MAX_TIME }: TimeSpan,
    nextSequence = this.nextSequence,
  ): AsyncGenerator<EventBatch, void> {
    if (![from, to].every((time) => typeof time === 'number' && !Number.isNaN(time))) {
      throw new MoraineError('INVALID_TIME', '`from` and `to` must be milliseconds from the epoch');
    }
    const [family, record] = [this.#family, this.#streams.get(stream)];
    if (!family || !record) return;
    const first = Math.ceil(Math.max(from, record.from));
    const last = Math.floor(Math.min(to, record.to));
    async function* blocks(raw: ReturnType<typeof blocksIn>): AsyncGenerator<StoredBlock> {
      for await (const { time, sequence, bytes } of raw)
        if (sequence < nextSequence) yield { time, sequence, batch: decodeBlock(bytes) };
    }
    if (first <= last) yield* inTimeOrder(blocks(blocksIn(family, record, first, last)), first, last);
  }

  async #openFamily(): Promise<LogFamily> {
    this.#family ??= await this.#db.openFamily(FAMILY, {
      keyEncoding: 'buffer',
      valueEncoding: 'buffer',
      compression: 'lz4',
    });
    return this.#family;
  }

  #recordOf(stream: string, header: Header): StreamRecord {
    const empty = { events: 0, quads: 0, bytes: 0, from: MAX_TIME, to: -MAX_TIME, spanClasses: [] };
    return this.#streams.get(stream) ?? { id: header.nextStreamId++, since: header.nextSequence, ...empty };
  }
}
