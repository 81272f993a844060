import type { EventBatch } from '@moraine/rdf';
import type { ContinuousQuery } from '../continuous-query.ts';
import type { ReportData } from '../report.ts';
import { WindowContents } from '../window-contents.ts';
import type { Blueprint } from './blueprint.ts';
import { describeQuery } from './describe.ts';
import { Evaluation } from './evaluation.ts';
import { type Launched, launch, presentOf, type Runtime } from './launch.ts';
import { checkNoCycle, closeOutput, feedsStream, outputEvents } from './output-streams.ts';
import type { Member, Outlet, QueryGroup } from './query-group.ts';
import { ReportQueue } from './report-queue.ts';

interface LiveMember extends Member {
  readonly queue: ReportQueue;
  stop(): Promise<void>;
}

/** The queries that last as long as the process, and hand their reports straight to one reader. */
export class LiveQueries implements Outlet {
  readonly keepsCheckpoints = false;
  readonly rowsAtOnce = 1;
  readonly #runtime: Runtime;
  readonly #members = new Set<LiveMember>();
  /** Below zero, apart from the ids of stored groups. */
  #lastGroupId = 0;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** Call it in turn. */
  start(blueprint: Blueprint): ContinuousQuery {
    const { hub, workspace } = this.#runtime;
    checkNoCycle(blueprint, hub);
    const evaluation = new Evaluation(blueprint, workspace, true);
    const description = describeQuery(evaluation);
    const queue = new ReportQueue();
    const end = async (error?: unknown): Promise<void> => {
      this.#members.delete(member);
      launched.group.leave(member);
      queue.end(error);
      await launched.history?.release();
    };
    const member: LiveMember = {
      evaluation,
      queue,
      stop: () => end(),
      onLate: lateEventReporter(blueprint),
      async onEnd(error) {
        await end(error);
        if (!error) await closeOutput(blueprint, hub);
      },
    };
    const launched: Launched = launch(this.#runtime, {
      member,
      outlet: this,
      groupId: --this.#lastGroupId,
      present: presentOf(blueprint, hub),
    });
    const { group } = launched;
    this.#members.add(member);
    const closed = blueprint.liveStreams.filter((stream) => hub.endedStreams.has(stream));
    if (closed.length > 0) group.receive({ sequence: 0, inputs: closed.map((stream) => ({ type: 'close', stream })) });
    if (closed.length > 0 || launched.history) void group.catchUp();

    const { intake } = group.timeline;
    const before = { late: intake.lateEvents, ahead: intake.watermark.eventsAhead };
    return {
      ...description,
      get lateEvents() {
        return intake.lateEvents - before.late;
      },
      get eventsAhead() {
        return intake.watermark.eventsAhead - before.ahead;
      },
      // The ids of a group that has ended may have gone to other terms.
      window: (name) =>
        new WindowContents(
          group.members.size > 0 ? group.contentsFor(evaluation) : blueprint.moving.map((one) => [one.name, []]),
          name,
        ),
      stop: member.stop,
      [Symbol.asyncIterator]: () => queue.read(() => void member.stop().catch(() => {})),
      [Symbol.asyncDispose]: member.stop,
    };
  }

  async publish(_group: QueryGroup, reports: readonly (readonly [Member, ReportData])[]): Promise<void> {
    const { hub } = this.#runtime;
    for (const [member, report] of reports) (member as LiveMember).queue.push(report);
    const output = outputEvents(reports, hub);
    if (output.inputs.length > 0) await hub.send(output);
    for (const [member] of reports) {
      const { queue } = member as LiveMember;
      if (queue.isFull && feedsStream(member.evaluation.blueprint, hub)) queue.dropIfUnread();
      if (queue.isFull) await queue.untilRoom();
    }
  }

  async stopAll(): Promise<void> {
    await Promise.all([...this.#members].map((member) => member.stop()));
  }
}

function lateEventReporter({ options: { onLate } }: Blueprint): Member['onLate'] {
  const unpacked = new WeakMap<EventBatch, ReturnType<EventBatch['events']>>();
  return (
    onLate &&
    ((stream, batch, event) => {
      const events = unpacked.get(batch) ?? batch.events();
      unpacked.set(batch, events);
      onLate(events[event], stream);
    })
  );
}
