import type { EventBatch } from '@moraine/rdf';
import type { QueryLimits } from '@moraine/stream';
import {
  type Arrival,
  type Blueprint,
  DrivenQuery,
  type Input,
  type ReportData,
  type ResumePoint,
  type Stores,
} from '@moraine/stream/internal';
import type { Held, LocalCopy } from '../input/local-copy.ts';
import { type Entry, IDLE_REACH, type Log, type Reader, type StaticVersion } from '../input/log.ts';
import type { View } from '../input/view.ts';
import { inStoredOrder, type Result } from '../plan/merge.ts';
import { blueprintsForPartition } from '../plan/spread.ts';
import type { Ending, Progress, Run } from '../queries/records.ts';

export interface EvaluatorSetup {
  readonly log: Pick<Log, 'read' | 'record'>;
  readonly copy: Pick<LocalCopy, 'staticData'>;
  readonly limits: QueryLimits;
  readonly blueprint: Blueprint;
  readonly run: Run;
  /** Undefined for a query that runs whole. */
  readonly partition: number | undefined;
  readonly history?: Awaited<ReturnType<LocalCopy['history']>>;
  /** Takes new results, and the state from which a successor would give exactly those that follow. */
  onProgress(progress: Progress, results: Result[]): Promise<void>;
}

export function failureOf(error: unknown): Ending {
  return { failure: String((error as Error).message ?? error).slice(0, 2000) };
}

/** Runs a query, or one partition of it, over entries of the log. What it gives depends on those alone. */
export class Evaluator implements AsyncDisposable {
  readonly reader: Reader;
  readonly #setup: EvaluatorSetup;
  readonly #query: DrivenQuery;
  readonly #views = new WeakMap<EventBatch, View>();
  #progress: Progress;
  #lateEvents: number;
  #staticVersion: StaticVersion | undefined;
  #staticData: Held<Stores> | undefined;

  constructor(setup: EvaluatorSetup, progress: Progress) {
    const { blueprint, run, partition, limits, history } = setup;
    this.reader = { partition, wants: (stream) => blueprint.liveStreams.includes(stream) };
    this.#setup = setup;
    this.#progress = progress;
    this.#lateEvents = progress.lateEvents;
    // Reports go out as JSON, which has no place for the windows' contents.
    const own = { ...blueprint, options: { ...blueprint.options, contents: false } };
    this.#query = new DrivenQuery(partition === undefined ? [own] : blueprintsForPartition(own), {
      timeline: run.id,
      firstSequence: run.id + 1,
      limits,
      past: history && { log: history.log, nextBlock: history.nextBlock, now: run.now },
      onLate: (batch, event) => {
        if (this.#views.get(batch)?.counts(event)) this.#lateEvents++;
      },
      publish: (reports, point) => this.#publish(reports, point),
    });
  }

  /** Gives the sequence of the first entry to take. */
  async begin(): Promise<number> {
    const { run, log } = this.#setup;
    const { resume } = this.#progress;
    await this.#useStaticData(resume ? resume.evaluatedWith : run.staticData);
    await this.#query.begin();
    if (resume && !this.#query.end) {
      const { replay, nextSequence } = resume.checkpoint;
      const arrivals: Arrival[] = [];
      for await (const entries of log.read(replay.sequence, nextSequence, this.reader))
        for (const entry of entries) arrivals.push({ sequence: entry.sequence, inputs: await this.#inputsOf(entry) });
      await this.#query.restore(resume, arrivals);
      await this.#useStaticData(resume.staticData);
      // The checkpoint's last arrival may have made more instants due.
      await this.#query.take([{ sequence: nextSequence - 1, inputs: [] }]);
    }
    await this.#rest();
    return resume?.checkpoint.nextSequence ?? run.id + 1;
  }

  async take(entries: readonly Entry[]): Promise<void> {
    const arrivals: Arrival[] = [];
    for (const entry of entries) {
      const { sequence, record } = entry;
      const isStop = record.type === 'stop' && record.run === this.#setup.run.id;
      if (isStop || record.type === 'static') await this.#query.take(arrivals.splice(0));
      if (isStop || this.#query.end) return this.#rest({ isStopped: true });
      if (record.type === 'static') await this.#useStaticData(record.version);
      arrivals.push({ sequence, inputs: await this.#inputsOf(entry) });
    }
    await this.#query.take(arrivals);
    await this.#rest();
  }

  /** Ends a call that is under way. Nothing that it gives afterwards may be stored. */
  interrupt(): Promise<void> {
    return this.#query.release();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#query.release();
    this.#staticData?.[Symbol.dispose]();
  }

  async #inputsOf({ sequence, record, view }: Entry): Promise<readonly Input[]> {
    if (view?.batch) this.#views.set(view.batch, view);
    if (record.type !== 'idle' || record.run !== this.#setup.run.id) return view?.inputs ?? [];
    if (sequence - record.since > IDLE_REACH) return [];
    for (let between = record.since + 1; between < sequence; between++) {
      const other = await this.#setup.log.record(between);
      if (other.type === 'events' && other.stream === record.stream) return [];
    }
    return [{ type: 'idle', stream: record.stream, timeline: record.run }];
  }

  async #useStaticData(version: StaticVersion | undefined): Promise<void> {
    if (!this.#query.readsStaticData || version?.id === this.#staticVersion?.id) return;
    const stores = version && (await this.#setup.copy.staticData(version));
    this.#query.useStaticData(stores);
    this.#staticData?.[Symbol.dispose]();
    [this.#staticVersion, this.#staticData] = [version, stores];
  }

  #publish([reports, opposites = []]: ReportData[][], point: ResumePoint | undefined): Promise<void> {
    const { blueprint, partition, run } = this.#setup;
    const { sequence } = this.#progress;
    const isLive = blueprint.liveStreams.length > 0;
    // A query about the past alone starts over on another node, and what is stored already is left out.
    const fresh = isLive ? reports : reports.filter((report) => run.sequenceBefore + report.sequence > sequence);
    const results: Result[] = [
      ...fresh.map(({ timestamp, rows }) => ({
        timestamp,
        rows: partition === undefined ? inStoredOrder(blueprint.query, rows) : rows,
      })),
      ...opposites.map(({ timestamp, rows }) => ({ timestamp, rows, cancels: true })),
    ];
    // With two operators, one may have failed while the other went on.
    const isComplete = partition !== undefined && blueprint.operator === 'RStream' && point?.time !== undefined;
    const through = Math.max(
      this.#progress.through,
      isComplete ? (point.time as number) - 1 : Number.NEGATIVE_INFINITY,
    );
    return this.#advance(
      { sequence: sequence + fresh.length, through, ...this.#at(point, this.#staticVersion) },
      results,
    );
  }

  /** Between two entries. */
  #rest(stop?: Ending): Promise<void> {
    const { end, watermark } = this.#query;
    const { blueprint, partition } = this.#setup;
    if (end) return this.#advance({ end: end.error ? failureOf(end.error) : {} }, []);
    const closes = blueprint.moving.map(({ shape }) =>
      shape.type === 'time' ? Math.floor(watermark / shape.step) * shape.step : watermark,
    );
    const point = this.#at(this.#query.restingPoint(), this.#progress.resume?.evaluatedWith);
    const through = Math.max(this.#progress.through, ...(partition === undefined ? [] : closes));
    return this.#advance({ ...point, through, isWarm: true, end: stop }, []);
  }

  #at(point: ResumePoint | undefined, evaluatedWith: StaticVersion | undefined): Partial<Progress> {
    if (!point) return {};
    return { resume: { ...point, staticData: this.#staticVersion, evaluatedWith }, lateEvents: this.#lateEvents };
  }

  #advance(change: Partial<Progress>, results: Result[]): Promise<void> {
    this.#progress = { ...this.#progress, ...change };
    return this.#setup.onProgress(this.#progress, results);
  }
}
