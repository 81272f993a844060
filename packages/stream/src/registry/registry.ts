import { MoraineError } from '@moraine/rdf';
import { excerpt } from '@moraine/rdf/internal';
import type { Report } from '../report.ts';
import { Evaluation } from '../runtime/evaluation.ts';
import type { Runtime } from '../runtime/launch.ts';
import { checkReadReportsOptions, checkRegistration } from './checks.ts';
import { DurableQueries } from './durable-queries.ts';
import { Entry, type ReadReportsOptions, type RegisteredQuery } from './entry.ts';
import { type QueryRecord, Records, type StoredOptions } from './records.ts';

/** Queries that are kept in the database. A running one goes on after a restart, with no report lost and none made twice. */
export class QueryRegistry {
  readonly #runtime: Runtime;
  readonly #entries = new Map<string, Entry>();
  #stored: { records: Records; durable: DurableQueries } | undefined;

  /** @internal */
  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** Checks and stores a query, which does not run until it is started. */
  async register(id: string, text: string, options: StoredOptions = {}): Promise<RegisteredQuery> {
    const { hub, workspace } = this.#runtime;
    checkRegistration(id, options);
    new Evaluation(DurableQueries.blueprintOf({ text, options }, workspace), workspace, false);
    const record: QueryRecord = {
      id,
      text,
      options: structuredClone(options),
      registeredAt: Date.now(),
      executionCount: 0,
      state: 'Registered',
    };
    return hub.inTurn(async () => {
      if (this.#entries.has(id)) throw new MoraineError('QUERY_EXISTS', `a query ${excerpt(id)} is registered already`);
      const { records } = await this.#open();
      await hub.commit({ alsoWrite: (batch) => records.putQuery(batch, record) });
      this.#entries.set(id, new Entry(record, 0));
      return this.#entryOf(id).describe();
    });
  }

  /** In the order of their ids. */
  list(): RegisteredQuery[] {
    return [...this.#entries.keys()].sort().map((id) => this.#entryOf(id).describe());
  }

  get(id: string): RegisteredQuery | undefined {
    return this.#entries.get(id)?.describe();
  }

  /** It sees the events that come from now on. History is read afterwards, while its status is `WarmingBaseline`. */
  async start(id: string): Promise<void> {
    await this.#runtime.hub.inTurn(() => {
      const entry = this.#entryIn(id, false, 'is running already');
      return this.#stored?.durable.start(entry);
    });
  }

  /** Its reports stay. If it is started again, it begins with empty windows and goes on numbering. */
  async stop(id: string): Promise<void> {
    await this.#runtime.hub.inTurn(() => {
      const entry = this.#entryIn(id, true, 'is not running');
      return this.#stored?.durable.end(entry, { state: 'Stopped' });
    });
  }

  /** Deletes a query that is not running, with its reports. */
  async delete(id: string): Promise<void> {
    const { hub } = this.#runtime;
    await hub.inTurn(async () => {
      const entry = this.#entryIn(id, false, 'is running; stop it first');
      const { records } = await this.#open();
      await hub.commit({ alsoWrite: (batch) => records.deleteQuery(batch, id) });
      this.#entries.delete(id);
      entry.isGone = true;
      entry.wakeReaders();
    });
  }

  /** The stored reports, and then each new one. It ends when the query stops or its input does, and throws if it has failed. */
  async *reports(id: string, options: ReadReportsOptions = {}): AsyncGenerator<Report, void> {
    checkReadReportsOptions(options);
    const entry = await this.#runtime.hub.inTurn(() => this.#entryOf(id));
    if ((options.after ?? 0) > entry.sequence) {
      throw new MoraineError(
        'INVALID_ARGUMENT',
        `${excerpt(id)} has made ${entry.sequence} reports, so none comes after ${options.after}`,
      );
    }
    try {
      yield* entry.reports((await this.#open()).records, options);
    } catch (error) {
      if (!entry.isGone) throw error;
    }
  }

  /** @internal */
  async load(resumes: boolean): Promise<void> {
    const { storage } = this.#runtime.hub;
    if (!storage || storage.db.readOnly || !Records.existIn(storage.db)) return;
    const { durable } = await this.#open();
    if (resumes) await durable.resume();
  }

  /** @internal Stops all queries in this process. Their stored state stays. */
  async close(): Promise<void> {
    const entries = [...this.#entries.values()];
    for (const entry of entries) entry.isGone = true;
    await Promise.all(entries.map((entry) => this.#stored?.durable.detach(entry)));
  }

  async #open(): Promise<{ records: Records; durable: DurableQueries }> {
    if (this.#stored) return this.#stored;
    const storage = this.#runtime.hub.needStorage('the query registry');
    const records = await Records.open(storage.db);
    for (const record of records.queries())
      this.#entries.set(record.id, new Entry(record, records.lastSequenceOf(record.id)));
    const durable = new DurableQueries(this.#runtime, storage, records, this.#entries);
    await storage.journal.open(durable.journalReach);
    this.#stored = { records, durable };
    return this.#stored;
  }

  #entryOf(id: string): Entry {
    const entry = this.#entries.get(id);
    if (!entry) throw new MoraineError('NO_SUCH_QUERY', `no query ${excerpt(String(id))} is registered`);
    return entry;
  }

  #entryIn(id: string, isRunning: boolean, otherwise: string): Entry {
    const entry = this.#entryOf(id);
    if ((entry.record.state === 'Running') !== isRunning)
      throw new MoraineError('WRONG_STATE', `the query ${excerpt(id)} ${otherwise}`);
    return entry;
  }
}
