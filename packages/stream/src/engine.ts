import type { CustomAggregate, CustomFunction, PropertyGraph } from '@moraine/graph';
import { type DatabaseUse, GraphStorage, RdfStorage, storageOf, useDatabase } from '@moraine/graph/internal';
import type { Database } from '@moraine/kv';
import { type EventBatch, MoraineError, type QuadBatch } from '@moraine/rdf';
import { checkOptionNames, checkOptions } from '@moraine/rdf/internal';
import { Extensions, yieldToEventLoop } from '@moraine/sparql';
import type * as RDF from '@rdfjs/types';
import type { ContinuousQuery, QueryDescription } from './continuous-query.ts';
import { parseDuration } from './duration.ts';
import { batchOfChanges } from './graph-events.ts';
import { checkLimits, type QueryLimits } from './limits.ts';
import { EventLog, type TimeSpan } from './log/event-log.ts';
import type { StoredStream } from './log/stream-record.ts';
import type { RegisterOptions } from './options.ts';
import {
  type AnyIterable,
  checkIterable,
  checkStream,
  checkTime,
  type Events,
  packEvents,
  packStatic,
} from './pack.ts';
import { Journal } from './registry/journal.ts';
import { QueryRegistry } from './registry/registry.ts';
import { blueprintOf } from './runtime/blueprint.ts';
import { describeQuery } from './runtime/describe.ts';
import { Evaluation } from './runtime/evaluation.ts';
import { Hub } from './runtime/hub.ts';
import { LiveQueries } from './runtime/live-queries.ts';
import { mergeByTime } from './runtime/merge-by-time.ts';
import { Workspace } from './runtime/workspace.ts';
import { StaticWorld, type Stores } from './static/static-world.ts';
import { allEventsOf } from './timeline/arrival.ts';

export interface EngineOptions {
  /** By IRI. They are given here because stored queries need them from the moment they resume. */
  functions?: Readonly<Record<string, CustomFunction>>;
  aggregates?: Readonly<Record<string, CustomAggregate>>;
  /** False leaves the registry's running queries asleep. They get this engine's events when another resumes them. */
  resume?: boolean;
  limits?: QueryLimits;
}

export interface EventSource {
  stream: string;
  events: AnyIterable<Events>;
  /** False for events that come from the log itself. */
  store?: boolean;
}

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
const databasesInUse = new WeakSet<Database>();

/** Stores event streams and runs continuous queries over them. Calls take effect in their order, awaited or not. */
export class StreamEngine implements AsyncDisposable {
  readonly registry: QueryRegistry;
  /** @internal */
  readonly workspace: Workspace;
  readonly #use: DatabaseUse | undefined;
  readonly #hub: Hub;
  readonly #queries: LiveQueries;
  readonly #unfollowers = new Set<() => void>();
  readonly #closedStreams = new Set<string>();
  #closing: Promise<void> | undefined;

  private constructor(extensions: Extensions, limits: QueryLimits, use?: DatabaseUse, stores?: Stores) {
    this.#use = use;
    this.#hub = new Hub(use && { db: use.db, log: new EventLog(use.db), journal: new Journal(use.db) });
    this.workspace = new Workspace(extensions, new StaticWorld(stores, extensions), limits);
    this.#queries = new LiveQueries({ hub: this.#hub, workspace: this.workspace });
    this.registry = new QueryRegistry({ hub: this.#hub, workspace: this.workspace });
  }

  /** Takes a path, or an open database, which stays the caller's to close. With neither, nothing is stored. */
  static async open(database?: string | Database, options: EngineOptions = {}): Promise<StreamEngine> {
    checkOptions(options, {
      functions: ['an object', isObject],
      aggregates: ['an object', isObject],
      resume: ['a boolean', isBoolean],
      limits: ['an object', isObject],
    });
    const { functions = {}, aggregates = {}, resume = true, limits = {} } = options;
    checkLimits(limits);
    const extensions = new Extensions();
    for (const [iri, body] of Object.entries(functions)) extensions.addFunction(iri, body);
    for (const [iri, create] of Object.entries(aggregates)) extensions.addAggregate(iri, create);
    if (database === undefined) return new StreamEngine(extensions, limits);

    return useDatabase(database, async (use) => {
      const stores = { rdf: await RdfStorage.of(use.db), graph: await GraphStorage.of(use.db) };
      if (databasesInUse.has(use.db))
        throw new MoraineError('INVALID_ARGUMENT', 'another StreamEngine has this database; share that one');
      const engine = new StreamEngine(extensions, limits, use, stores);
      databasesInUse.add(use.db);
      (engine.#hub.storage as { journal: Journal }).journal.notesClosing = resume;
      try {
        await engine.#hub.inTurn(() => engine.registry.load(resume));
      } catch (error) {
        await engine.close();
        throw error;
      }
      return engine;
    });
  }

  /** Starts a query in RSP-QL or Janus-QL, for as long as this process runs. `registry` has those that outlive it. */
  async register(text: string, options: RegisterOptions = {}): Promise<ContinuousQuery> {
    const blueprint = blueprintOf(text, options, this.workspace.extensions);
    return this.#hub.inTurn(() => {
      this.#hub.checkOpen();
      return this.#queries.start(blueprint);
    });
  }

  /** Checks a query and says what it reads and how it would be evaluated, without starting it. */
  describe(text: string, options: RegisterOptions = {}): QueryDescription {
    return describeQuery(new Evaluation(blueprintOf(text, options, this.workspace.extensions), this.workspace, true));
  }

  /** Adds quads, or batches from `readStatic`, to the static data in memory: all or none. The next evaluation sees them. */
  async addStatic(data: AnyIterable<RDF.Quad | QuadBatch>): Promise<void> {
    const batches = await packStatic(data);
    await this.#hub.inTurn(() => this.workspace.world.change(batches, 'add'));
  }

  async deleteStatic(data: AnyIterable<RDF.Quad | QuadBatch>): Promise<void> {
    const batches = await packStatic(data);
    await this.#hub.inTurn(() => this.workspace.world.change(batches, 'delete'));
  }

  /**
   * Stores events, all or none, and gives them to the queries. Resolves when they are stored and what they make due
   * is reported, which waits for a reader that has fallen behind. With `sync`, they also survive a power cut.
   */
  async add(stream: string, events: Events, options: { sync?: boolean } = {}): Promise<void> {
    checkOptions(options, { sync: ['a boolean', isBoolean] });
    this.#checkAccepts(stream);
    const batches = packEvents(events);
    await this.#hub.send({
      store: [{ stream, batches }],
      inputs: batches.map((batch) => allEventsOf(stream, batch)),
      sync: options.sync,
    });
  }

  /** @internal Like `add`, with a promise for each of its two stages. Only `stored` can fail. */
  submit(
    stream: string,
    batches: readonly EventBatch[],
    sync: boolean,
  ): { stored: Promise<unknown>; evaluated: Promise<unknown> } {
    this.#checkAccepts(stream);
    this.#hub.reportsWaitForRoom = true;
    const inputs = batches.map((batch) => allEventsOf(stream, batch));
    const stored = this.#hub.inTurn(() => this.#hub.commit({ store: [{ stream, batches }], inputs, sync }));
    const evaluated = stored.then(
      async (readers) => {
        // The producer gets its answer first, and so sends more while these are evaluated.
        await yieldToEventLoop();
        await Promise.all(readers.map((group) => group.catchUp()));
      },
      () => {},
    );
    return { stored, evaluated };
  }

  /** Says that a stream has reached `time` without an event, so that windows close during a silence. */
  async advance(stream: string, time: number): Promise<void> {
    this.#checkAccepts(stream);
    checkTime(time);
    await this.#hub.send({ inputs: [{ type: 'advance', stream, time }] });
  }

  /** Says that no more events will come. When that holds for all of a query's streams, its last windows close. */
  async closeStream(stream: string): Promise<void> {
    checkStream(stream);
    this.#closedStreams.add(stream);
    await this.#hub.send({ inputs: [{ type: 'close', stream }] });
  }

  /** Adds the events of several sources, merged by time, and closes each stream when its sources have ended. */
  async consume(sources: readonly EventSource[]): Promise<void> {
    if (!Array.isArray(sources)) throw new MoraineError('INVALID_ARGUMENT', 'consume takes an array of sources');
    for (const source of sources) {
      checkOptionNames(source, ['stream', 'events', 'store']);
      checkIterable(source.events, 'events');
      this.#checkAccepts(source.stream);
    }
    const timeouts = await this.#hub.inTurn(() =>
      this.#hub.groups.flatMap(({ settings }) => settings.idleTimeout ?? []),
    );
    const replayed = sources.filter(({ store }) => store === false).map(({ stream }) => stream);
    const merged = sources.map((source) => ({ stream: source.stream, batches: this.#stored(source) }));
    for await (const inputs of mergeByTime(merged, timeouts.length > 0 ? Math.min(...timeouts) : undefined)) {
      for (const { type, stream } of inputs) if (type === 'close') this.#closedStreams.add(stream);
      await this.#hub.send({ inputs, replayed });
    }
  }

  /**
   * Makes a stream of a stored graph's changes, each stamped with the time of its commit. The graph's writes wait for it.
   * It ends when the returned function is called, or with an error, which goes to `onError`.
   */
  follow(
    graph: PropertyGraph,
    stream: string,
    onError: (error: unknown) => void = (error) => process.emitWarning(error as Error),
  ): () => void {
    this.#checkAccepts(stream);
    let time = 0;
    const unfollow = storageOf(graph).subscribe({
      onChanges: (changes) => {
        time = Math.max(time, Date.now());
        return this.add(stream, batchOfChanges(changes, time));
      },
      onError,
    });
    this.#unfollowers.add(unfollow);
    return unfollow;
  }

  /** Sets how much of a stream the log keeps, from now on and after a reopen. Without limits, it keeps everything. */
  async retain(stream: string, limits: { age?: number | string; bytes?: number }): Promise<void> {
    checkStream(stream);
    checkOptions(limits, {
      age: ['a duration', () => true],
      bytes: ['a whole number', (value) => Number.isSafeInteger(value) && (value as number) >= 0],
    });
    const retention = { age: limits.age === undefined ? undefined : parseDuration(limits.age), bytes: limits.bytes };
    const { log } = this.#hub.needStorage('retention');
    await this.#hub.inTurn(() => log.retain(stream, retention));
  }

  /** The streams in the event log. */
  async storedStreams(): Promise<StoredStream[]> {
    return this.#hub.inTurn(() => this.#hub.storage?.log.streams() ?? []);
  }

  /** A stream's stored events, by time and then by arrival. `from` and `to` are both included. */
  async *storedEvents(stream: string, span: TimeSpan = {}): AsyncGenerator<EventBatch, void> {
    checkStream(stream);
    checkOptionNames(span, ['from', 'to']);
    const log = await this.#hub.inTurn(() => this.#hub.storage?.log);
    if (log) yield* log.read(stream, span);
  }

  /** Stops all queries, without closing their windows, and stores what `add` was already given. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #close(): Promise<void> {
    const use = this.#use;
    for (const unfollow of this.#unfollowers) unfollow();
    try {
      await Promise.all([this.#hub.close(), this.#queries.stopAll()]);
      await this.registry.close();
      if (use && !use.db.closed) await this.#hub.storage?.log.expire(true);
    } finally {
      this.workspace.world.close();
      if (use) databasesInUse.delete(use.db);
      await use?.release();
    }
  }

  async *#stored({ stream, events, store = true }: EventSource): AsyncGenerator<EventBatch, void> {
    for await (const item of events) {
      this.#checkAccepts(stream);
      const batches = packEvents(item);
      if (store) await this.#hub.send({ store: [{ stream, batches }] });
      yield* batches;
    }
  }

  #checkAccepts(stream: string): void {
    checkStream(stream);
    this.#hub.checkOpen();
    if (this.#closedStreams.has(stream)) throw new MoraineError('CLOSED', `the stream <${stream}> is closed`);
  }
}
