import { setTimeout } from 'node:timers/promises';
import type { Batch, KvError } from '@moraine/kv';
import { sliceIsOver, type TextRow, yieldToEventLoop } from '@moraine/sparql';
import type { ReportData } from '../report.ts';
import { type Blueprint, blueprintOf } from '../runtime/blueprint.ts';
import { Evaluation } from '../runtime/evaluation.ts';
import type { Storage } from '../runtime/hub.ts';
import { launch, presentOf, type Runtime } from '../runtime/launch.ts';
import { checkNoCycle, closeOutput, outputEvents } from '../runtime/output-streams.ts';
import type { Member, Outlet, QueryGroup } from '../runtime/query-group.ts';
import type { Workspace } from '../runtime/workspace.ts';
import type { Arrival } from '../timeline/arrival.ts';
import type { Checkpoint } from '../timeline/timeline.ts';
import type { Entry } from './entry.ts';
import type { GroupRecord, QueryRecord, Records } from './records.ts';

export const KEPT_REPORTS = 100_000;
const MS_BETWEEN_TRIES = 500;
const JOURNAL_ENTRIES_PER_TRIM = 256;

interface DurableMember extends Member {
  readonly entry: Entry;
}

/** Runs the registry's queries. Reports, the events that they feed and the checkpoint are stored in one atomic write. */
export class DurableQueries implements Outlet {
  readonly keepsCheckpoints = true;
  readonly rowsAtOnce = 4096;
  readonly #runtime: Runtime;
  readonly #storage: Storage;
  readonly #records: Records;
  readonly #entries: ReadonlyMap<string, Entry>;
  readonly #groups: Map<number, GroupRecord>;

  constructor(runtime: Runtime, storage: Storage, records: Records, entries: ReadonlyMap<string, Entry>) {
    this.#runtime = runtime;
    this.#storage = storage;
    this.#records = records;
    this.#entries = entries;
    this.#groups = new Map(records.groups().map((group) => [group.id, group]));
    this.#noteStreams();
  }

  get journalReach(): number {
    return Math.max(0, ...[...this.#groups.values()].map(({ checkpoint }) => checkpoint.nextSequence));
  }

  static blueprintOf({ text, options }: Pick<QueryRecord, 'text' | 'options'>, { extensions }: Workspace): Blueprint {
    const { keepReports: _, ...rest } = options ?? {};
    return blueprintOf(text, rest, extensions);
  }

  /** Call it in turn. */
  async start(entry: Entry): Promise<void> {
    const { hub } = this.#runtime;
    const member = this.#memberFor(entry, entry.sequence);
    const { blueprint } = member.evaluation;
    checkNoCycle(blueprint, hub);
    const present = presentOf(blueprint, hub);
    // An id may come again: what the journal says of its earlier group lies before this one's start.
    const groupId = 1 + Math.max(0, ...this.#groups.keys());
    const group = this.#launch(member, { groupId, present });
    const run = { ...present, group: group.id, sequenceBefore: entry.sequence };
    const record: QueryRecord = {
      ...entry.record,
      state: 'Running',
      failure: undefined,
      executionCount: entry.record.executionCount + 1,
      run,
    };
    const stored = this.#groups.get(group.id) ?? {
      id: group.id,
      streams: blueprint.liveStreams,
      checkpoint: group.timeline.checkpoint(),
      begun: [],
      time: 0,
    };
    try {
      await this.#write((batch) => {
        this.#records.putQuery(batch, record);
        this.#records.putGroup(batch, stored);
      });
    } catch (error) {
      await this.detach(entry);
      throw error;
    }
    entry.record = record;
    this.#groups.set(group.id, stored);
    this.#noteStreams();
    void group.catchUp();
  }

  /** Call it in turn, once, at opening. */
  async resume(): Promise<void> {
    const journalEnd = this.#storage.journal.nextSequence;
    const groups = new Map<number, QueryGroup>();
    const unplannable: [Entry, unknown][] = [];
    for (const entry of this.#entries.values()) {
      const { state, run } = entry.record;
      if (state !== 'Running' || !run || run.isFinished) continue;
      try {
        const stored = this.#groups.get(run.group) as GroupRecord;
        // A query about the past alone is run again from its start; the reports that it has stored are left out.
        const member = this.#memberFor(entry, stored.streams.length > 0 ? entry.sequence : run.sequenceBefore);
        const group = groups.get(run.group);
        if (group) {
          group.join(member);
          entry.running = { group, member, history: undefined, isWarming: false };
        } else {
          const recover = (own: QueryGroup): AsyncIterable<Arrival> => this.#recover(own, stored, journalEnd);
          groups.set(run.group, this.#launch(member, { groupId: run.group, present: run, recover }));
        }
      } catch (error) {
        unplannable.push([entry, error]);
      }
    }
    for (const [entry, error] of unplannable)
      await this.end(entry, { state: 'Failed', failure: (error as Error).message });
    for (const group of groups.values()) void group.catchUp();
  }

  /** Call it in turn. */
  async end(entry: Entry, change: Partial<QueryRecord>): Promise<void> {
    const record = { ...entry.record, ...change };
    const id = record.run?.group as number;
    const isInGroup = ({ record: { state, run } }: Entry): boolean =>
      state === 'Running' && run?.group === id && !run.isFinished;
    const isLast =
      isInGroup(entry) && ![...this.#entries.values()].some((other) => other !== entry && isInGroup(other));
    await this.#write((batch) => {
      this.#records.putQuery(batch, record);
      if (!isLast) return;
      this.#records.deleteGroup(batch, id);
      this.#storage.journal.trim(batch, this.#oldestNeeded(id), 1);
    });
    entry.record = record;
    if (isLast) this.#groups.delete(id);
    this.#noteStreams();
    await this.detach(entry);
  }

  /** Stops running a query here, and leaves its record as it is. */
  async detach(entry: Entry): Promise<void> {
    const { running } = entry;
    entry.running = undefined;
    running?.group.leave(running.member);
    entry.wakeReaders();
    await running?.history?.release();
  }

  async publish(
    group: QueryGroup,
    made: readonly (readonly [Member, ReportData])[],
    checkpoint: Checkpoint | undefined,
  ): Promise<void> {
    const { hub } = this.#runtime;
    const entryOf = (member: Member): Entry => (member as DurableMember).entry;
    const begun = [...group.members]
      .filter(({ evaluation }) => evaluation.hasBegun)
      .map((member) => entryOf(member).record.id);
    const time = group.lastInstant;
    const readers = await this.#whenThereIsRoom(async () => {
      const reports = made.filter(
        ([member, { sequence }]) => entryOf(member).running?.member === member && sequence > entryOf(member).sequence,
      );
      const isCurrent = [...this.#entries.values()].some(({ running }) => running?.group === group);
      const stored = isCurrent && checkpoint ? this.#groups.get(group.id) : undefined;
      const moved = stored?.streams.length
        ? { ...stored, checkpoint: checkpoint as Checkpoint, begun, time }
        : undefined;
      const written = new Map(reports.map(([member]): [Entry, ReportData[]] => [entryOf(member), []]));
      const alsoWrite = (batch: Batch): void => {
        for (const [member, report] of reports) {
          const entry = entryOf(member);
          written.get(entry)?.push(this.#putReport(batch, entry, member.evaluation.blueprint, report));
        }
        if (moved) this.#records.putGroup(batch, moved);
        this.#storage.journal.trim(batch, this.#oldestNeeded(), JOURNAL_ENTRIES_PER_TRIM);
      };
      const fed = await hub.commit({ ...outputEvents(reports, hub), alsoWrite });
      if (moved) this.#groups.set(group.id, moved);
      for (const [member, { sequence }] of reports) entryOf(member).sequence = sequence;
      for (const [entry, own] of written) entry.wakeReaders(own);
      return fed;
    });
    await Promise.all(readers.map((reader) => reader.catchUp()));
  }

  async #whenThereIsRoom<Result>(write: () => Promise<Result>): Promise<Result> {
    const { hub } = this.#runtime;
    for (;;) {
      try {
        return await hub.inTurn(write);
      } catch (error) {
        if (!hub.reportsWaitForRoom || (error as KvError).code !== 'KV_NO_SPACE') throw error;
        await setTimeout(MS_BETWEEN_TRIES, undefined, { ref: false });
      }
    }
  }

  #putReport(batch: Batch, { record }: Entry, { query }: Blueprint, report: ReportData): ReportData {
    // Without ORDER BY, the order of rows would tell whether the windows had been rebuilt.
    const isOrdered = query.form === 'SELECT' && query.select.order.length > 0;
    const stored = { ...report, queryId: record.id, rows: isOrdered ? report.rows : report.rows.toSorted(compareRows) };
    this.#records.putReport(batch, stored);
    const kept = record.options.keepReports ?? KEPT_REPORTS;
    if (report.sequence > kept && report.sequence % Math.ceil(kept / 4) === 0)
      this.#records.deleteReportsBefore(batch, record.id, report.sequence - kept + 1);
    return stored;
  }

  #memberFor(entry: Entry, sequence: number): DurableMember {
    const { hub, workspace } = this.#runtime;
    const blueprint = DurableQueries.blueprintOf(entry.record, workspace);
    const evaluation = Object.assign(new Evaluation(blueprint, workspace, false), { sequence });
    const onEnd = async (error?: unknown): Promise<void> => {
      if (hub.isClosed || entry.running?.member !== member) return;
      if (!error) await closeOutput(blueprint, hub);
      await hub.inTurn(async () => {
        if (entry.running?.member !== member) return;
        const run = entry.record.run && { ...entry.record.run, isFinished: true };
        const change: Partial<QueryRecord> = error
          ? { state: 'Failed', failure: String((error as Error).message ?? error) }
          : { run };
        // If even this cannot be stored, readers are still told; the stored state then resumes at the next opening.
        await this.end(entry, change).catch(() => {
          entry.record = { ...entry.record, ...change };
          return this.detach(entry);
        });
      });
    };
    const member: DurableMember = { entry, evaluation, onEnd };
    return member;
  }

  #launch(
    member: DurableMember,
    how: Pick<Parameters<typeof launch>[1], 'groupId' | 'present' | 'recover'>,
  ): QueryGroup {
    const { baselines, still, liveStreams } = member.evaluation.blueprint;
    const onReady = (): void => {
      running.isWarming = false;
    };
    const isWarming = liveStreams.length > 0 && baselines.length + still.length > 0;
    const running = { ...launch(this.#runtime, { ...how, member, outlet: this, onReady }), member, isWarming };
    member.entry.running = running;
    return running.group;
  }

  /** Rebuilds the windows and results as of the checkpoint without reporting, and gives the arrivals after it. */
  async *#recover(
    group: QueryGroup,
    { checkpoint, begun, time }: GroupRecord,
    journalEnd: number,
  ): AsyncGenerator<Arrival> {
    const { journal } = this.#storage;
    const arrivals: Arrival[] = [];
    for await (const arrival of journal.read(checkpoint.replay.sequence, checkpoint.nextSequence))
      arrivals.push(arrival);
    for (const _ of group.timeline.restore(checkpoint, arrivals)) {
      this.#runtime.workspace.reclaimTerms();
      if (sliceIsOver()) await yieldToEventLoop();
      if (group.members.size === 0) return;
    }
    group.evaluate(
      time,
      [...group.members].filter((member) => begun.includes((member as DurableMember).entry.record.id)),
      true,
    );
    // The last arrival before the checkpoint may have made more instants due than had been reported.
    yield { sequence: checkpoint.nextSequence - 1, inputs: [] };
    yield* journal.read(checkpoint.nextSequence, journalEnd);
  }

  #oldestNeeded(exceptGroup?: number): number {
    const needing = [...this.#groups.values()].filter(({ id, streams }) => id !== exceptGroup && streams.length > 0);
    return Math.min(this.#storage.journal.nextSequence, ...needing.map(({ checkpoint }) => checkpoint.replay.sequence));
  }

  #noteStreams(): void {
    this.#storage.journal.streams = new Set([...this.#groups.values()].flatMap(({ streams }) => streams));
  }

  async #write(fill: (batch: Batch) => void): Promise<void> {
    const batch = this.#storage.db.batch();
    fill(batch);
    await batch.write();
  }
}

export function compareRows(a: TextRow, b: TextRow): number {
  const column = a.findIndex((text, i) => text !== b[i]);
  return column < 0 ? 0 : a[column] < b[column] ? -1 : 1;
}
