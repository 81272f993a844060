import type { Batch, Database } from '@moraine/kv';
import { type EventBatch, MoraineError } from '@moraine/rdf';
import { sliceIsOver, yieldToEventLoop } from '@moraine/sparql';
import type { EventLog } from '../log/event-log.ts';
import type { Journal } from '../registry/journal.ts';
import type { Input } from '../timeline/arrival.ts';
import type { QueryGroup } from './query-group.ts';

export interface Storage {
  readonly db: Database;
  readonly log: EventLog;
  readonly journal: Journal;
}

/** What is stored in one atomic write, and then given to the queries. */
export interface Commit {
  readonly store?: readonly { readonly stream: string; readonly batches: readonly EventBatch[] }[];
  readonly inputs?: readonly Input[];
  /** Streams whose inputs come from the log. They are no news to the registry's queries. */
  readonly replayed?: readonly string[];
  readonly alsoWrite?: (batch: Batch) => void;
  readonly sync?: boolean;
}

const LONGEST_TIMER = 2 ** 31 - 1;

/** Puts all input in one order, stores it, and hands it to the groups that read it. */
export class Hub {
  readonly storage: Storage | undefined;
  /** Whether reports that find the disk full wait for room. Else their queries fail, since a producer may be waiting for them. */
  reportsWaitForRoom = false;
  /** The streams whose close has had its turn. */
  readonly endedStreams = new Set<string>();
  /** Each group that takes new events, with a timer per stream if it has an idle timeout. */
  readonly #groups = new Map<QueryGroup, Map<string, NodeJS.Timeout>>();
  #turn: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(storage: Storage | undefined) {
    this.storage = storage;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** The groups that still have members. */
  get groups(): QueryGroup[] {
    for (const [group, timers] of this.#groups) {
      if (group.members.size > 0) continue;
      for (const timer of timers.values()) clearTimeout(timer);
      this.#groups.delete(group);
    }
    return [...this.#groups.keys()];
  }

  needStorage(purpose: string): Storage {
    if (!this.storage)
      throw new MoraineError('INVALID_ARGUMENT', `${purpose} needs a database; give one to StreamEngine.open`);
    return this.storage;
  }

  checkOpen(): void {
    if (this.#isClosed) throw new MoraineError('CLOSED', 'the stream engine is closed');
  }

  /** Calls take effect in the order in which they were made, awaited or not. An action must not wait for a query. */
  inTurn<Result>(action: () => Result | Promise<Result>): Promise<Result> {
    this.checkOpen();
    const result = this.#turn.then(action);
    this.#turn = result.catch(() => {});
    return result;
  }

  /** Call it in turn. */
  subscribe(group: QueryGroup): void {
    const { idleTimeout } = group.settings;
    const timerFor = (stream: string): [string, NodeJS.Timeout] => {
      const markIdle = async (): Promise<void> => {
        if (group.members.size > 0) await this.send({ inputs: [{ type: 'idle', stream, timeline: group.id }] });
      };
      // If the note cannot be stored, the stream simply goes on counting as active.
      return [stream, setTimeout(() => markIdle().catch(() => {}), Math.min(idleTimeout ?? 0, LONGEST_TIMER)).unref()];
    };
    this.#groups.set(group, new Map(idleTimeout === undefined ? [] : group.streams.map(timerFor)));
  }

  isRead(stream: string): boolean {
    return (
      this.groups.some(({ streams }) => streams.includes(stream)) || (this.storage?.journal.keeps(stream) ?? false)
    );
  }

  /** Resolves when the commit is stored and the queries have reported all that it makes due. */
  async send(commit: Commit): Promise<void> {
    const readers = await this.inTurn(() => this.commit(commit));
    await Promise.all(readers.map((group) => group.catchUp()));
    if (sliceIsOver()) await yieldToEventLoop();
  }

  /** Call it in turn. It gives the groups that have something to catch up with. */
  async commit({ store = [], inputs = [], replayed = [], alsoWrite, sync }: Commit): Promise<QueryGroup[]> {
    const { storage } = this;
    const news = inputs.filter(({ stream }) => !replayed.includes(stream));
    const sequence = storage?.journal.nextSequence ?? 0;
    if (storage && (store.length > 0 || alsoWrite || news.some(({ stream }) => storage.journal.keeps(stream)))) {
      const batch = storage.db.batch();
      const confirmations = [await storage.log.stage(batch, store), storage.journal.stage(batch, news)];
      alsoWrite?.(batch);
      await batch.write({ sync });
      for (const confirm of confirmations) confirm();
    }
    for (const { type, stream } of inputs) if (type === 'close') this.endedStreams.add(stream);
    const inputsFor = (group: QueryGroup): readonly Input[] => (group.isDurable ? news : inputs);
    const readers = this.groups.filter((group) =>
      inputsFor(group).some(({ stream }) => group.streams.includes(stream)),
    );
    const active = new Set(
      inputs.filter(({ type }) => type === 'events' || type === 'advance').map(({ stream }) => stream),
    );
    for (const group of readers) {
      group.receive({ sequence, inputs: inputsFor(group) });
      for (const stream of active) this.#groups.get(group)?.get(stream)?.refresh();
    }
    // The events are stored whatever becomes of this. If it fails it is tried again, at the latest by `close`, which tells.
    await storage?.log.expire(false).catch(() => {});
    return readers;
  }

  /** Resolves when the calls made so far have taken effect. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#turn;
    for (const timers of this.#groups.values()) for (const timer of timers.values()) clearTimeout(timer);
  }
}
