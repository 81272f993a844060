import { MoraineError } from '@moraine/rdf';
import type { EventBatch, TermHolder } from '@moraine/rdf/internal';
import { Circuit, type DatasetChanges, decodeRows, sliceIsOver, yieldToEventLoop } from '@moraine/sparql';
import { type ReportData, weightOf } from '../report.ts';
import type { Arrival } from '../timeline/arrival.ts';
import { type Checkpoint, Timeline, type TimelineSettings } from '../timeline/timeline.ts';
import type { ContentsByWindow } from '../window-contents.ts';
import type { Evaluation } from './evaluation.ts';
import type { Workspace } from './workspace.ts';

export interface Member {
  readonly evaluation: Evaluation;
  onLate?(stream: string, batch: EventBatch, event: number): void;
  /** It has left the group: for good with an error, or because its input has ended. */
  onEnd(error?: unknown): void | Promise<void>;
}

/** Where a group's reports go. */
export interface Outlet {
  readonly keepsCheckpoints: boolean;
  /** How many rows may wait to be published together. */
  readonly rowsAtOnce: number;
  /** The group waits for it. The checkpoint is of the last instant, which may have given no report. */
  publish(
    group: QueryGroup,
    reports: readonly (readonly [Member, ReportData])[],
    checkpoint: Checkpoint | undefined,
  ): Promise<void>;
}

export interface GroupSetup {
  readonly id: number;
  readonly settings: TimelineSettings;
  readonly nextSequence: number;
  /** No report is stamped later. */
  readonly lastTimestamp?: number;
  /** Runs before anything else, and gives the arrivals that come before the new ones. */
  readonly backlog?: (group: QueryGroup) => AsyncIterable<Arrival>;
}

/** Queries over the same windows. They share one timeline, and an error in one of them ends that one alone. */
export class QueryGroup implements TermHolder {
  readonly id: number;
  readonly settings: TimelineSettings;
  readonly streams: readonly string[];
  readonly timeline: Timeline;
  readonly members = new Set<Member>();
  /** The time of the last evaluation. */
  lastInstant = 0;
  readonly #workspace: Workspace;
  readonly #outlet: Outlet;
  readonly #lastTimestamp: number;
  #backlog: GroupSetup['backlog'];
  #isBehind: boolean;
  readonly #inbox: Arrival[] = [];
  #unpublished: (readonly [Member, ReportData])[] = [];
  #unpublishedRows = 0;
  /** Members that have failed. They are told once their earlier reports have gone out. */
  readonly #failures: (readonly [Member, unknown])[] = [];
  #checkpoint: Checkpoint | undefined;
  #progress = Promise.resolve();

  constructor(
    { id, settings, nextSequence, lastTimestamp, backlog }: GroupSetup,
    workspace: Workspace,
    outlet: Outlet,
  ) {
    this.id = id;
    this.settings = settings;
    this.streams = [...new Set(settings.windows.map(({ stream }) => stream))];
    this.#workspace = workspace;
    this.#outlet = outlet;
    this.#lastTimestamp = lastTimestamp ?? Number.POSITIVE_INFINITY;
    this.#backlog = backlog;
    this.#isBehind = backlog !== undefined;
    const onLate = (stream: string, batch: EventBatch, event: number): void =>
      this.#forEachMember((member) => member.onLate?.(stream, batch, event));
    const host = {
      timeline: id,
      onLate,
      keepsCheckpoints: outlet.keepsCheckpoints,
      intern: (batch: EventBatch) => workspace.intern(batch),
    };
    this.timeline = new Timeline(settings, host, nextSequence);
  }

  get isDurable(): boolean {
    return this.#outlet.keepsCheckpoints;
  }

  /** Whether a query that joins now would see no instant that lies before its start. */
  get isCaughtUp(): boolean {
    return !this.#isBehind && !this.timeline.intake.watermark.allFinished;
  }

  join(member: Member): void {
    this.members.add(member);
    this.#workspace.holders.add(this);
  }

  leave(member: Member): void {
    this.members.delete(member);
    if (this.members.size === 0) this.#workspace.holders.delete(this);
  }

  receive(arrival: Arrival): void {
    this.#inbox.push(arrival);
    this.#isBehind = true;
  }

  /** Resolves when all that is due has been published. It never rejects. */
  catchUp(): Promise<void> {
    this.#progress = this.#progress.then(() => this.#run()).catch((error) => this.#endAll(error));
    return this.#progress;
  }

  /** For a backlog that has a result by other means. */
  addReport(member: Member, report: ReportData): void {
    this.#unpublished.push([member, report]);
    this.#unpublishedRows += weightOf(report);
  }

  /** Evaluates `members` at the timeline's instant. Those that are new or stale start over, and share what they can. */
  evaluate(time: number, members: Iterable<Member> = this.members, isQuiet = false): void {
    const { windows, isEmpty } = this.timeline;
    this.lastInstant = time;
    const changes: DatasetChanges = { graphs: windows.map(({ content }) => content.changes), time };
    let start: { circuit: Circuit; everything: DatasetChanges } | undefined;
    this.#forEachMember((member) => {
      const { evaluation } = member;
      let input = changes;
      if (evaluation.needsPlan) {
        start ??= {
          circuit: new Circuit(),
          everything: { graphs: windows.map(({ content }) => content.shown()), time },
        };
        evaluation.plan(start.circuit);
        input = start.everything;
      }
      const rows = evaluation.evaluate(input, isEmpty);
      if (!rows || isQuiet) return;
      const contents = evaluation.blueprint.options.contents ? this.contentsFor(evaluation) : undefined;
      this.addReport(member, evaluation.report(rows, Math.min(time, this.#lastTimestamp), contents));
    }, members);
    for (const { content } of windows) content.changes.clear();
  }

  contentsFor({ blueprint }: Evaluation): ContentsByWindow {
    return this.timeline.windows.map(({ content }, i) => [
      blueprint.moving[i].name,
      decodeRows(content.shown(), [0, 1, 2], this.#workspace.terms),
    ]);
  }

  markTerms(inUse: Uint8Array): void {
    for (const { content } of this.timeline.windows) content.markTerms(inUse);
    for (const { evaluation } of this.members) evaluation.markTerms(inUse);
  }

  async #run(): Promise<void> {
    const backlog = this.#backlog?.(this);
    this.#backlog = undefined;
    if (backlog) {
      for await (const arrival of backlog) {
        await this.#take(arrival);
        if (this.members.size === 0) break;
      }
    }
    while (this.#inbox.length > 0) for (const arrival of this.#inbox.splice(0)) await this.#take(arrival);
    this.#isBehind = false;
    await this.#publish();
    if (this.timeline.intake.watermark.allFinished) await this.#endAll();
  }

  async #take(arrival: Arrival): Promise<void> {
    const { timeline, members } = this;
    if (members.size > 0) timeline.admit(arrival);
    while (members.size > 0) {
      const instant = timeline.nextInstant([...members].some(({ evaluation }) => evaluation.wantsRepeats));
      if (instant) this.evaluate(instant.time);
      if (instant && this.#outlet.keepsCheckpoints) this.#checkpoint = timeline.checkpoint();
      this.#workspace.reclaimTerms();
      if (this.#unpublishedRows >= this.#outlet.rowsAtOnce) await this.#publish();
      if (sliceIsOver()) await yieldToEventLoop();
      if (!instant) return this.#checkWindowLimit();
    }
  }

  #checkWindowLimit(): void {
    const { windowTriples } = this.#workspace.limits;
    if (!windowTriples || this.timeline.heldTriples <= windowTriples) return;
    const cause = this.streams.length > 1 ? 'shorten them, or see that none of its streams is silent' : 'shorten them';
    this.#forEachMember(() => {
      throw new MoraineError('LIMIT_EXCEEDED', `the query's windows hold over ${windowTriples} triples; ${cause}`);
    });
  }

  async #publish(): Promise<void> {
    const [reports, checkpoint] = [this.#unpublished, this.#checkpoint];
    [this.#unpublished, this.#unpublishedRows, this.#checkpoint] = [[], 0, undefined];
    if (reports.length > 0 || checkpoint) await this.#outlet.publish(this, reports, checkpoint);
    for (const [member, error] of this.#failures.splice(0)) await member.onEnd(error);
  }

  #forEachMember(action: (member: Member) => void, members: Iterable<Member> = this.members): void {
    for (const member of members) {
      try {
        action(member);
      } catch (error) {
        this.leave(member);
        this.#failures.push([member, error]);
      }
    }
  }

  async #endAll(error?: unknown): Promise<void> {
    const endings = [...this.#failures.splice(0), ...[...this.members].map((member) => [member, error] as const)];
    for (const [member] of endings) this.leave(member);
    await Promise.allSettled(endings.map(async ([member, reason]) => member.onEnd(reason)));
  }
}
