import type { Database } from '@moraine/kv';
import { type EventBatch, MoraineError, type QuadBatch } from '@moraine/rdf';
import { checkOptionNames } from '@moraine/rdf/internal';
import type * as RDF from '@rdfjs/types';
import type { ContinuousQuery } from './continuous-query.ts';
import { parseDuration } from './duration.ts';
import type { StoredStream, TimeSpan } from './log/event-log.ts';
import { type AnyIterable, checkIterable, checkStream, type Events, packEvents, packStatic } from './pack.ts';
import { parseRspql } from './rspql/parse-rspql.ts';
import { mergeByTime } from './runtime/merge-by-time.ts';
import { QuerySet } from './runtime/query-set.ts';
import { openStorage, type Storage } from './storage.ts';

export interface RegisterOptions {
  /** How far the watermark stays behind a stream's highest time: milliseconds or ISO 8601. The default is 0. */
  lateness?: number | string;
  /** The base for the query's relative IRIs. */
  baseIRI?: string;
}

export interface EventSource {
  stream: string;
  events: AnyIterable<Events>;
  /** False for events that come from the log itself. */
  store?: boolean;
}

/** Stores event streams and runs continuous queries over them. */
export class StreamEngine implements AsyncDisposable {
  readonly #storage: Storage | undefined;
  /** @internal */
  readonly queries = new QuerySet();
  readonly #closedStreams = new Set<string>();
  /** Calls take effect in the order in which they were made, awaited or not. */
  #turn: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;

  private constructor(storage: Storage | undefined) {
    this.#storage = storage;
  }

  /** Takes a path, or an open database, which stays the caller's to close. With neither, events are not stored. */
  static async open(database?: string | Database): Promise<StreamEngine> {
    return new StreamEngine(database === undefined ? undefined : await openStorage(database));
  }

  /** Starts an RSP-QL query. It sees the events that are added from now on, and all static data. */
  async register(text: string, options: RegisterOptions = {}): Promise<ContinuousQuery> {
    checkOptionNames(options, ['lateness', 'baseIRI']);
    const lateness = parseDuration(options.lateness ?? 0);
    const definition = parseRspql(text, options.baseIRI);
    const query = await this.#inTurn(() => {
      this.#checkOpen();
      return this.queries.start(definition, lateness);
    });
    if (query.streams.every((stream) => this.#closedStreams.has(stream))) await query.catchUp();
    return query;
  }

  /** Adds quads, or batches from `readStatic`, all or none. Every window that closes from now on sees them. */
  async addStatic(data: AnyIterable<RDF.Quad | QuadBatch>): Promise<void> {
    this.#checkOpen();
    const batches = await packStatic(data);
    await this.#inTurn(() => this.queries.addStatic(batches));
  }

  /**
   * Stores events, all or none, and gives them to the queries. Resolves when they are stored and the windows that
   * they close are reported, which waits for a reader that has fallen behind.
   */
  async add(stream: string, events: Events): Promise<void> {
    this.#checkAccepts(stream);
    const batches = packEvents(events);
    await this.#inTurn(async () => {
      await this.#storage?.log.append(stream, batches);
      for (const batch of batches) this.queries.deliver(stream, batch, 0, batch.eventCount);
    });
    await this.queries.catchUp([stream]);
  }

  /** Says that no more events will come. When that holds for all of a query's streams, its last windows close. */
  async closeStream(stream: string): Promise<void> {
    checkStream(stream);
    this.#closedStreams.add(stream);
    await this.#inTurn(() => this.queries.finishStream(stream));
    await this.queries.catchUp([stream]);
  }

  /** Adds the events of several sources, merged by time, and closes each stream when its sources have ended. */
  async consume(sources: readonly EventSource[]): Promise<void> {
    if (!Array.isArray(sources)) throw new MoraineError('INVALID_ARGUMENT', 'consume takes an array of sources');
    for (const source of sources) {
      checkOptionNames(source, ['stream', 'events', 'store']);
      checkIterable(source.events, 'events');
      this.#checkAccepts(source.stream);
    }
    const streams = sources.map(({ stream }) => stream);
    await mergeByTime(
      sources.map((source) => ({ stream: source.stream, batches: this.#stored(source) })),
      {
        deliver: (stream, batch, from, to) => this.queries.deliver(stream, batch, from, to),
        finishStream: (stream) => {
          this.#closedStreams.add(stream);
          this.queries.finishStream(stream);
        },
        catchUp: () => this.#inTurn(() => {}).then(() => this.queries.catchUp(streams)),
      },
    );
  }

  /** The streams in the event log. */
  async storedStreams(): Promise<StoredStream[]> {
    return this.#inTurn(() => this.#storage?.log.streams() ?? []);
  }

  /** A stream's stored events, by time and then by arrival. `from` and `to` are both included. */
  async *storedEvents(stream: string, span: TimeSpan = {}): AsyncGenerator<EventBatch, void> {
    checkStream(stream);
    checkOptionNames(span, ['from', 'to']);
    const log = await this.#inTurn(() => this.#storage?.log);
    if (log) yield* log.read(stream, span);
  }

  /** Stops all queries, without closing their windows, and stores what `add` was already given. */
  close(): Promise<void> {
    this.queries.stopAll();
    this.#closing ??= this.#turn.then(() => this.#storage?.close());
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async *#stored({ stream, events, store = true }: EventSource): AsyncGenerator<EventBatch, void> {
    for await (const item of events) {
      this.#checkAccepts(stream);
      const batches = packEvents(item);
      if (store) await this.#inTurn(() => this.#storage?.log.append(stream, batches));
      yield* batches;
    }
  }

  #inTurn<Result>(action: () => Result | Promise<Result>): Promise<Result> {
    this.#checkOpen();
    const result = this.#turn.then(action);
    this.#turn = result.catch(() => {});
    return result;
  }

  #checkOpen(): void {
    if (this.#closing) throw new MoraineError('CLOSED', 'the stream engine is closed');
  }

  #checkAccepts(stream: string): void {
    checkStream(stream);
    if (this.#closedStreams.has(stream)) throw new MoraineError('CLOSED', `the stream <${stream}> is closed`);
  }
}
