import type { EventBatch } from '@moraine/rdf';
import { Extensions, sliceIsOver, yieldToEventLoop } from '@moraine/sparql';
import type { QueryDescription } from '../continuous-query.ts';
import { History, settingsOver } from '../history/history.ts';
import { Past, type Present } from '../history/past.ts';
import type { QueryLimits } from '../limits.ts';
import type { EventLog } from '../log/event-log.ts';
import { DurableQueries } from '../registry/durable-queries.ts';
import type { StoredOptions } from '../registry/records.ts';
import { Report, type ReportData, type ReportJson } from '../report.ts';
import { StaticWorld, type Stores } from '../static/static-world.ts';
import type { Arrival } from '../timeline/arrival.ts';
import type { Checkpoint } from '../timeline/timeline.ts';
import type { Blueprint, HistoricalWindow } from './blueprint.ts';
import { describeQuery } from './describe.ts';
import { Evaluation } from './evaluation.ts';
import { liveSettings } from './launch.ts';
import { type Member, type Outlet, QueryGroup } from './query-group.ts';
import { Workspace } from './workspace.ts';

/** With the arrivals that its checkpoint names, it brings a query back to where it was. */
export interface ResumePoint {
  readonly checkpoint: Checkpoint;
  /** Of the last evaluation, if there has been one. */
  readonly time: number | undefined;
}

export interface Driver {
  /** What `idle` inputs call this query's timeline. */
  readonly timeline: number;
  readonly firstSequence: number;
  readonly limits: QueryLimits;
  /** For a query with historical windows. */
  readonly past?: Present & { readonly log: EventLog };
  onLate(batch: EventBatch, event: number): void;
  /** Takes each blueprint's new reports, and the point of the last instant. The query waits for it. */
  publish(reports: ReportData[][], point: ResumePoint | undefined): Promise<void>;
}

function workspaceWith(limits: QueryLimits): Workspace {
  const extensions = new Extensions();
  return new Workspace(extensions, new StaticWorld(undefined, extensions), limits);
}

/** Checks a query as the registry does, without an engine. */
export function storedQuery(
  text: string,
  options: StoredOptions,
): { blueprint: Blueprint; description: QueryDescription } {
  const workspace = workspaceWith({});
  const blueprint = DurableQueries.blueprintOf({ text, options }, workspace);
  return { blueprint, description: describeQuery(new Evaluation(blueprint, workspace, false)) };
}

export function jsonOfReport(data: ReportData): ReportJson {
  return new Report(data).toJSON();
}

/** A query outside any engine: its driver orders and keeps the input, and stores the reports. One call at a time. */
export class DrivenQuery {
  /** Set once its input has ended or it has failed. */
  end: { readonly error: unknown } | undefined;
  readonly #workspace: Workspace;
  readonly #members: readonly Member[];
  readonly #history: History | undefined;
  readonly #group: QueryGroup;
  /** What the driver's `publish` threw. That is no failure of the query. */
  #interruption: unknown;
  #isRestoring = false;

  /** The blueprints differ in their stream operator alone. */
  constructor(blueprints: readonly Blueprint[], driver: Driver) {
    const [blueprint] = blueprints;
    const workspace = workspaceWith(driver.limits);
    const members = blueprints.map(
      (one, i): Member => ({
        evaluation: new Evaluation(one, workspace, false),
        onLate: (_stream, batch, event) => void (i === 0 && !this.#isRestoring && driver.onLate(batch, event)),
        onEnd: (error) => {
          this.end ??= { error };
        },
      }),
    );
    const past = driver.past && new Past(driver.past.log, driver.past);
    const history = past && new History(members[0], past, workspace);
    const isLive = blueprint.liveStreams.length > 0;
    const outlet: Outlet = {
      keepsCheckpoints: isLive,
      rowsAtOnce: 4096,
      publish: (_group, made, checkpoint) => {
        const reports = members.map((own) => made.filter(([member]) => member === own).map(([, report]) => report));
        return driver.publish(reports, checkpoint && this.#pointAt(checkpoint)).catch((error) => {
          this.#interruption = error;
          throw error;
        });
      },
    };
    async function* backlog(group: QueryGroup): AsyncGenerator<Arrival> {
      await history?.prepare();
      if (history && !isLive) yield* history.replay(group);
    }
    const { moving, settings } = blueprint;
    this.#group = new QueryGroup(
      {
        id: driver.timeline,
        settings:
          past && !isLive ? settingsOver(moving as HistoricalWindow[], past, settings.policy) : liveSettings(blueprint),
        nextSequence: driver.firstSequence,
        lastTimestamp: isLive || moving.length === 0 ? undefined : past?.now,
        backlog,
      },
      workspace,
      outlet,
    );
    for (const member of members) this.#group.join(member);
    this.#workspace = workspace;
    this.#members = members;
    this.#history = history;
  }

  get readsStaticData(): boolean {
    return this.#history !== undefined || this.#members[0].evaluation.readsStaticData;
  }

  /** After `take`, every close up to it has been evaluated. */
  get watermark(): number {
    return this.#group.timeline.intake.watermark.value;
  }

  /** The next evaluation sees these. */
  useStaticData(stores: Stores | undefined): void {
    this.#workspace.world.replace(stores);
  }

  /** Reads the history. A query about the past alone then runs to its end. */
  async begin(): Promise<void> {
    await this.#group.catchUp();
    if (this.#interruption) throw this.#interruption;
  }

  /** Rebuilds windows and result without reporting. Then `take` the checkpoint's last arrival again, without inputs. */
  async restore({ checkpoint, time }: ResumePoint, arrivals: readonly Arrival[]): Promise<void> {
    this.#isRestoring = true;
    for (const _ of this.#group.timeline.restore(checkpoint, arrivals)) {
      this.#workspace.reclaimTerms();
      if (sliceIsOver()) await yieldToEventLoop();
    }
    this.#isRestoring = false;
    this.#group.evaluate(time ?? 0, time === undefined ? [] : this.#members, true);
  }

  /** Resolves when all that the arrivals make due has been published. */
  take(arrivals: readonly Arrival[]): Promise<void> {
    for (const arrival of arrivals) this.#group.receive(arrival);
    return this.begin();
  }

  /** A point between two arrivals, for a query that has had no instant for long. Other policies may owe one there. */
  restingPoint(): ResumePoint | undefined {
    const { onClose, period, tick } = this.#group.settings.policy;
    const isAtRest = onClose && period === undefined && tick === 'tuple';
    return isAtRest ? this.#pointAt(this.#group.timeline.checkpoint()) : undefined;
  }

  /** It also interrupts a call that is under way. */
  async release(): Promise<void> {
    for (const member of this.#members) this.#group.leave(member);
    await this.#history?.release();
  }

  #pointAt(checkpoint: Checkpoint): ResumePoint {
    return { checkpoint, time: this.#members[0].evaluation.hasBegun ? this.#group.lastInstant : undefined };
  }
}
