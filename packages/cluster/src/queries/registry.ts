import { hash, randomBytes } from 'node:crypto';
import { MoraineError } from '@moraine/rdf';
import { excerpt } from '@moraine/rdf/internal';
import type { RegisteredQuery } from '@moraine/stream';
import { type Blueprint, checkRegistration, type StoredOptions, storedQuery } from '@moraine/stream/internal';
import type { Log, StaticVersion } from '../input/log.ts';
import type { Shared } from '../jetstream/join.ts';
import { obstacleTo } from '../plan/spread.ts';
import { type ActiveQuery, isActive, type Progress, type QueryRecord, type Run, reportsOf } from './records.ts';

const PREFIX = 'query.';
/** For how long a call waits for a stopped query to report what came before the stop. */
const DRAIN_PATIENCE = 15_000;

export function keyOfQuery(id: string): string {
  return PREFIX + hash('sha256', String(id)).slice(0, 32);
}

/** The first record of the log that is sure to be kept for now. */
export function logFloor({ table }: Shared): number {
  return table.get<number>('floor').value ?? 1;
}

const wrongState = (id: string, state: string): MoraineError =>
  new MoraineError('WRONG_STATE', `the query ${excerpt(id)} ${state}`);

/** The queries, in the key-value store. Each change names the revision that it was decided on. */
export class Registry {
  readonly #shared: Shared;
  readonly #log: Log;

  constructor(shared: Shared, log: Log) {
    this.#shared = shared;
    this.#log = log;
  }

  /** As of the table's last refresh, like `known`. */
  get records(): QueryRecord[] {
    return this.#shared.table.all<QueryRecord>(PREFIX).map(({ value }) => value);
  }

  known(id: string): QueryRecord | undefined {
    return this.#shared.table.get<QueryRecord>(keyOfQuery(id)).value;
  }

  async need(id: string): Promise<QueryRecord> {
    await this.#shared.table.refresh();
    const record = this.known(id);
    if (!record) throw new MoraineError('NO_SUCH_QUERY', `no query ${excerpt(String(id))} is registered`);
    return record;
  }

  async describe(record: QueryRecord): Promise<RegisteredQuery> {
    const { id, text, options, registeredAt, executionCount, state, failure, run } = record;
    const last = run && (await reportsOf(this.#shared, record).last())?.state;
    const own = state === 'Running' && last?.run === run?.id ? last : undefined;
    const isWarming = state === 'Running' && run?.historyFrom !== undefined && !own?.isWarm;
    return {
      id,
      text,
      options: structuredClone(options),
      registeredAt,
      executionCount,
      status: isWarming && storedQuery(text, options).blueprint.liveStreams.length > 0 ? 'WarmingBaseline' : state,
      failure,
      sequence: last?.sequence ?? 0,
      sequenceAtStart: run?.sequenceBefore ?? 0,
      lateEvents: own?.lateEvents ?? 0,
    };
  }

  async register(id: string, text: string, options: StoredOptions): Promise<QueryRecord> {
    checkRegistration(id, options);
    storedQuery(text, options);
    const uid = randomBytes(8).toString('hex');
    const record: QueryRecord = {
      id,
      uid,
      text,
      options,
      registeredAt: Date.now(),
      executionCount: 0,
      state: 'Registered',
    };
    await this.#change(id, (found) => {
      if (found && found.uid !== uid)
        throw new MoraineError('QUERY_EXISTS', `a query ${excerpt(id)} is registered already`);
      return found ?? record;
    });
    return record;
  }

  /** The query gets exactly the input that follows a mark in the log, whenever its tasks begin. */
  async start(id: string): Promise<void> {
    const { settings } = this.#shared;
    const { state, run: before } = await this.need(id);
    if (state === 'Running') throw wrongState(id, 'is running already');
    const record = await this.#drained(id, before?.id);
    if (isActive(record))
      throw wrongState(id, record.state === 'Running' ? 'is running already' : 'is still working up to its stop');
    const { blueprint } = storedQuery(record.text, record.options);
    this.#checkNoFeeding(blueprint);
    const run: Run = {
      ...(await this.#mark()),
      isPartitioned: obstacleTo(blueprint, settings) === undefined,
      sequenceBefore: record.run?.lastSequence ?? 0,
      now: record.options.now ?? Date.now(),
      historyFrom: blueprint.loggedStreams.length > 0 ? logFloor(this.#shared) : undefined,
    };
    await this.#change(id, (found) => {
      if (found?.run?.id === run.id) return found;
      if (found?.uid !== record.uid || found.executionCount !== record.executionCount)
        throw wrongState(id, 'was started or deleted meanwhile');
      return { ...found, state: 'Running', failure: undefined, executionCount: found.executionCount + 1, run };
    });
  }

  /** Its tasks end at a record in the log. So they all end at the same input, even if this node dies here. */
  async stop(id: string): Promise<void> {
    const { state, run } = await this.need(id);
    if (state !== 'Running' || !run) throw wrongState(id, 'is not running');
    await this.#log.append({ type: 'stop', run: run.id });
    // A reader that sees `Stopped` takes the reports to be complete, so the last task is left to say it if it can.
    await this.#drained(id, run.id);
    await this.#change(id, (found) =>
      found?.state === 'Running' && found.run?.id === run.id ? { ...found, state: 'Stopped' } : found,
    );
  }

  async delete(id: string): Promise<void> {
    const { uid } = await this.need(id);
    await this.#change(id, (found) => {
      if (found?.uid !== uid) return found;
      if (found.state === 'Running') throw wrongState(id, 'is running; stop it first');
      return undefined;
    });
  }

  /** Notes the end that a run's last link has. */
  async finish({ id, run }: ActiveQuery, { end, sequence }: Progress): Promise<void> {
    await this.#change(id, (found) => {
      if (!isActive(found) || found.run.id !== run.id) return found;
      const state = end?.failure !== undefined ? 'Failed' : end?.isStopped ? 'Stopped' : found.state;
      return { ...found, state, failure: end?.failure, run: { ...found.run, lastSequence: sequence } };
    });
  }

  /** `decide` may be asked again, and may then find its own change made. */
  async #change(id: string, decide: (found: QueryRecord | undefined) => QueryRecord | undefined): Promise<void> {
    const { table } = this.#shared;
    await table.refresh();
    for (;;) {
      const row = table.get<QueryRecord>(keyOfQuery(id));
      const changed = decide(row.value);
      if (changed === row.value || (await table.replace(row, changed))) return;
    }
  }

  async #drained(id: string, run: number | undefined): Promise<QueryRecord> {
    const { bells, names, broker } = this.#shared;
    using watch = bells.watch(names.key(keyOfQuery(id)).subject);
    for (const deadline = performance.now() + DRAIN_PATIENCE; ; await watch.changed(broker.closed)) {
      const record = await this.need(id);
      if (!isActive(record) || record.run.id !== run || performance.now() > deadline) return record;
    }
  }

  async #mark(): Promise<{ id: number; staticData?: StaticVersion }> {
    for (;;) {
      const id = await this.#log.append({ type: 'mark' });
      const last = await this.#log.last('static');
      if (last?.record.type !== 'static') return { id };
      if (last.sequence < id) return { id, staticData: last.record.version };
    }
  }

  /** Reports would reach the log at some later point of its order, and the results would depend on which. */
  #checkNoFeeding(blueprint: Blueprint): void {
    const feeds = (from: Blueprint, to: Blueprint): boolean =>
      from.query.form === 'CONSTRUCT' && to.liveStreams.includes(from.id);
    const running = this.records.filter(({ state }) => state === 'Running');
    for (const other of [blueprint, ...running.map(({ text, options }) => storedQuery(text, options).blueprint)]) {
      const source = feeds(blueprint, other) ? blueprint : feeds(other, blueprint) ? other : undefined;
      if (!source) continue;
      const reason = `in a cluster, a query cannot read what a running CONSTRUCT query registers as <${source.id}>`;
      throw new MoraineError('NOT_SUPPORTED', reason);
    }
  }
}
