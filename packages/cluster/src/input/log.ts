import type { EventBatch } from '@moraine/rdf';
import { decodeBlock, encodeBlock } from '@moraine/stream/internal';
import { type Blob, getBlob, pack, putBlob, unpack } from '../jetstream/blobs.ts';
import type { Message } from '../jetstream/broker.ts';
import type { Shared } from '../jetstream/join.ts';
import type { Address } from '../jetstream/names.ts';
import { Recent } from './recent.ts';
import { type Part, split } from './split.ts';
import { needsPart, type View, viewOf } from './view.ts';

const RECORDS_AT_ONCE = 64;
const BYTES_AT_ONCE = 2 ** 20;
const HEAD_POLL_INTERVAL = 900;

/** How far back an `idle` record may refer. */
export const IDLE_REACH = 1024;

/** One whole state of the static data. */
export interface StaticVersion {
  readonly id: string;
  readonly blocks: readonly Blob[];
}

export interface EventsRecord {
  readonly type: 'events';
  readonly stream: string;
  readonly latest: number;
  readonly parts: readonly (readonly [partition: number, Blob])[];
}

export type LogRecord = { readonly inbox?: number } & (
  | EventsRecord
  | { readonly type: 'static'; readonly version: StaticVersion }
  /** Only a place in the order. */
  | { readonly type: 'mark' }
  | { readonly type: 'stop'; readonly run: number }
  /** It is void if the stream has events between the sequence `since` and itself, or if that is out of reach. */
  | { readonly type: 'idle'; readonly run: number; readonly stream: string; readonly since: number }
);

export interface Entry {
  readonly sequence: number;
  readonly record: LogRecord;
  /** For events that the reader wants. */
  readonly view?: View;
}

export interface Reader {
  /** Undefined for all. */
  readonly partition: number | undefined;
  wants(stream: string): boolean;
}

/** What a producer has sent to the log's subjects by mistake only takes up a place. */
function recordOf({ data }: Message): LogRecord {
  try {
    const record = unpack(data);
    return typeof record.type === 'string' ? record : { type: 'mark' };
  } catch {
    return { type: 'mark' };
  }
}

/**
 * The one order of all input. A request's parts go to their partitions first, and then one small record that names them
 * goes to the log. That record stores the request, all of it: parts that no record names are never read.
 */
export class Log {
  /** The highest sequence that this node knows of. */
  head = 0;
  readonly #shared: Shared;
  readonly #records = new Recent<LogRecord>(4096);
  readonly #views = new Recent<View>(8 * BYTES_AT_ONCE);
  #polledAt = Number.NEGATIVE_INFINITY;

  constructor(shared: Shared) {
    this.#shared = shared;
    shared.bells.listen(shared.names.log().stream, (sequence) => this.#note(sequence));
  }

  /** Stores the parts, and gives the record that will commit them. */
  async stage(stream: string, batches: readonly EventBatch[]): Promise<EventsRecord> {
    const { parts, latest } = split(batches, this.#shared.settings);
    const stored = [...parts].map(async ([partition, { batch, places, lags }]) => {
      const bytes = pack([places, lags, encodeBlock(batch)]);
      return [partition, await putBlob(this.#shared.broker, this.#addressOf(partition), bytes)] as const;
    });
    return { type: 'events', stream, latest, parts: await Promise.all(stored) };
  }

  async append(record: LogRecord, how?: { id?: string; after?: number }): Promise<number> {
    const source = record.type === 'static' ? 'static' : record.inbox === undefined ? 'requests' : 'inbox';
    const sequence = await this.#shared.broker.publish(this.#shared.names.log(source).subject, pack(record), how);
    this.#note(sequence);
    return sequence;
  }

  async last(source: 'inbox' | 'static'): Promise<Entry | undefined> {
    const { stream, subject } = this.#shared.names.log(source);
    const message = await this.#shared.broker.last(stream, subject);
    return message && { sequence: message.sequence, record: recordOf(message) };
  }

  async staticData(): Promise<StaticVersion | undefined> {
    const record = (await this.last('static'))?.record;
    return record?.type === 'static' ? record.version : undefined;
  }

  /** All that the log still names. */
  async staticVersions(): Promise<StaticVersion[]> {
    const { stream, subject } = this.#shared.names.log('static');
    const versions: StaticVersion[] = [];
    for (let from = 1; ; ) {
      const message = await this.#shared.broker.next(stream, subject, from);
      if (!message) return versions;
      const record = recordOf(message);
      if (record.type === 'static') versions.push(record.version);
      from = message.sequence + 1;
    }
  }

  record(sequence: number): Promise<LogRecord> {
    const { broker, names } = this.#shared;
    return this.#records.get(String(sequence), 1, async () => recordOf(await broker.at(names.log().stream, sequence)));
  }

  /** The entries from `from` up to `before`, some at a time. */
  async *read(from: number, before: number, { partition, wants }: Reader): AsyncGenerator<Entry[]> {
    for (let first = from; first < before; first += RECORDS_AT_ONCE) {
      const length = Math.min(RECORDS_AT_ONCE, before - first);
      const records = await Promise.all(Array.from({ length }, (_, i) => this.record(first + i)));
      let entries: Promise<Entry>[] = [];
      let bytes = 0;
      for (const [i, record] of records.entries()) {
        const sequence = first + i;
        if (record.type === 'events' && wants(record.stream)) {
          const parts = record.parts.filter(([part]) => needsPart(partition, part));
          const weight = parts.reduce((sum, [, blob]) => sum + blob.bytes, 1024);
          const view = this.#views.get(`${sequence} ${partition}`, weight, () =>
            this.#view({ ...record, parts }, partition),
          );
          entries.push(view.then((view) => ({ sequence, record, view })));
          bytes += weight;
        } else entries.push(Promise.resolve({ sequence, record }));
        if (bytes < BYTES_AT_ONCE && i < length - 1) continue;
        yield await Promise.all(entries);
        [entries, bytes] = [[], 0];
      }
    }
  }

  /** The entries from `from` on, for ever. During a silence it gives an empty list about every second. */
  async *follow(from: number, reader: Reader, signal: AbortSignal): AsyncGenerator<Entry[], never> {
    const { bells, broker, names } = this.#shared;
    using watch = bells.watch(names.log().stream);
    for (let next = from; ; ) {
      if (next > this.head && performance.now() > this.#polledAt + HEAD_POLL_INTERVAL) {
        this.#polledAt = performance.now();
        this.#note((await broker.state(names.log().stream)).last_seq);
      }
      const before = this.head + 1;
      if (next < before) yield* this.read(next, before, reader);
      else {
        yield [];
        await watch.changed(signal);
      }
      next = Math.max(next, before);
    }
  }

  async #view(record: EventsRecord, partition: number | undefined): Promise<View> {
    const parts = record.parts.map(async ([part, blob]): Promise<[number, Part]> => {
      const [places, lags, block] = unpack(await getBlob(this.#shared.broker, this.#addressOf(part), blob));
      return [part, { places, lags, batch: decodeBlock(block) }];
    });
    return viewOf(record, new Map(await Promise.all(parts)), partition);
  }

  /** What every partition reads is kept with the first. */
  #addressOf(partition: number): Address {
    return this.#shared.names.partition(Math.max(0, partition));
  }

  #note(sequence: number): void {
    if (sequence > this.head) this.head = sequence;
  }
}
