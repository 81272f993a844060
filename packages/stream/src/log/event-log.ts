import type { Database, Family } from '@moraine/kv';
import { type EventBatch, MoraineError } from '@moraine/rdf';
import { MAX_TIME } from '@moraine/rdf/internal';
import { decodeBlock, encodeBlock } from './block.ts';
import {
  blockKey,
  comparePositions,
  HEADER_KEY,
  longestSpan,
  positionOf,
  STREAM_PREFIX,
  spanClassOf,
  streamKey,
} from './keys.ts';
import { inTimeOrder, type StoredBlock } from './time-order.ts';

const FAMILY = 'moraine.events';
const LOG_VERSION = 1;

export interface StoredStream {
  readonly stream: string;
  readonly events: number;
  readonly quads: number;
  /** The lowest and the highest time. */
  readonly from: number;
  readonly to: number;
}

export interface TimeSpan {
  from?: number;
  to?: number;
}

interface StreamRecord extends Omit<StoredStream, 'stream'> {
  readonly id: number;
  readonly spanClasses: readonly number[];
}

interface Header {
  readonly version: number;
  readonly nextStreamId: number;
  readonly nextSequence: number;
}

const toJson = (value: object): Buffer => Buffer.from(JSON.stringify(value));
const logs = new WeakMap<Database, Promise<EventLog>>();

/** Every stream's events, as blocks in one column family. */
export class EventLog {
  readonly #db: Database;
  readonly #family: Family<Buffer, Buffer>;
  readonly #streams: Map<string, StreamRecord>;
  #header: Header;
  #lastAppend: Promise<unknown> = Promise.resolve();

  private constructor(
    db: Database,
    family: Family<Buffer, Buffer>,
    header: Header,
    streams: Map<string, StreamRecord>,
  ) {
    this.#db = db;
    this.#family = family;
    this.#header = header;
    this.#streams = streams;
  }

  /** A database has one log, however many engines use it, so that no two give out the same key. */
  static of(db: Database): Promise<EventLog> {
    const log = logs.get(db) ?? EventLog.#open(db);
    logs.set(db, log);
    return log;
  }

  static async #open(db: Database): Promise<EventLog> {
    const family = await db.openFamily(FAMILY, { keyEncoding: 'buffer', valueEncoding: 'buffer', compression: 'lz4' });
    const stored = await family.get(HEADER_KEY);
    const header: Header = stored
      ? JSON.parse(stored.toString())
      : { version: LOG_VERSION, nextStreamId: 1, nextSequence: 1 };
    if (header.version > LOG_VERSION) {
      throw new MoraineError(
        'NEWER_FORMAT',
        `the event log has format ${header.version}; this Moraine reads up to ${LOG_VERSION}`,
      );
    }
    const streams = new Map<string, StreamRecord>();
    for await (const [key, value] of family.entries({ prefix: STREAM_PREFIX })) {
      streams.set(key.toString('utf8', STREAM_PREFIX.length), JSON.parse(value.toString()));
    }
    return new EventLog(db, family, header, streams);
  }

  streams(): StoredStream[] {
    return [...this.#streams].map(([stream, { events, quads, from, to }]) => ({ stream, events, quads, from, to }));
  }

  /** Stores each batch as a block, all in one atomic write. */
  append(stream: string, batches: readonly EventBatch[]): Promise<void> {
    const appended = this.#lastAppend.then(() => (batches.length > 0 ? this.#write(stream, batches) : undefined));
    this.#lastAppend = appended.catch(() => {});
    return appended;
  }

  /** The events that were stored when the read began. */
  async *read(stream: string, { from = -MAX_TIME, to = MAX_TIME }: TimeSpan): AsyncGenerator<EventBatch, void> {
    if (![from, to].every((time) => typeof time === 'number' && !Number.isNaN(time))) {
      throw new MoraineError('INVALID_TIME', '`from` and `to` must be milliseconds from the epoch');
    }
    const record = this.#streams.get(stream);
    if (!record) return;
    const first = Math.ceil(Math.max(from, record.from));
    const last = Math.floor(Math.min(to, record.to));
    if (first <= last) yield* inTimeOrder(this.#blocks(record, first, last), first, last);
  }

  async #write(stream: string, batches: readonly EventBatch[]): Promise<void> {
    let { nextStreamId, nextSequence } = this.#header;
    let record = this.#streams.get(stream) ?? {
      id: nextStreamId++,
      events: 0,
      quads: 0,
      from: MAX_TIME,
      to: -MAX_TIME,
      spanClasses: [],
    };
    const write = this.#db.batch();
    for (const batch of batches) {
      const from = batch.times.reduce((a, b) => Math.min(a, b));
      const to = batch.times.reduce((a, b) => Math.max(a, b));
      const spanClass = spanClassOf(to - from);
      write.put(
        this.#family,
        blockKey(record.id, spanClass, { time: from, sequence: nextSequence++ }),
        encodeBlock(batch),
      );
      record = {
        id: record.id,
        events: record.events + batch.eventCount,
        quads: record.quads + batch.quadCount,
        from: Math.min(record.from, from),
        to: Math.max(record.to, to),
        spanClasses: [...new Set([...record.spanClasses, spanClass])],
      };
    }
    const header = { version: LOG_VERSION, nextStreamId, nextSequence };
    await write
      .put(this.#family, streamKey(stream), toJson(record))
      .put(this.#family, HEADER_KEY, toJson(header))
      .write();
    this.#header = header;
    this.#streams.set(stream, record);
  }

  /** The blocks that may hold times in the span, merged from all span classes by position. */
  async *#blocks({ id, spanClasses }: StreamRecord, from: number, to: number): AsyncGenerator<StoredBlock, void> {
    const { nextSequence } = this.#header;
    const scans = spanClasses.map((spanClass) => {
      const gte = blockKey(id, spanClass, { time: from - longestSpan(spanClass), sequence: 0 });
      const lt = blockKey(id, spanClass, { time: to + 1, sequence: 0 });
      return this.#family.entries({ gte, lt })[Symbol.asyncIterator]();
    });
    const heads: { scan: (typeof scans)[number]; time: number; sequence: number; bytes: Buffer }[] = [];
    const advance = async (scan: (typeof scans)[number]): Promise<void> => {
      const { done, value } = await scan.next();
      if (!done) heads.push({ scan, ...positionOf(value[0]), bytes: value[1] });
    };
    try {
      for (const scan of scans) await advance(scan);
      while (heads.length > 0) {
        const [{ scan, time, sequence, bytes }] = heads.sort(comparePositions).splice(0, 1);
        if (sequence < nextSequence) yield { time, sequence, batch: decodeBlock(bytes) };
        await advance(scan);
      }
    } finally {
      await Promise.all(scans.map((scan) => scan.return?.()));
    }
  }
}
