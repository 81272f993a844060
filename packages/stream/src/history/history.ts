import type { QuadBatch } from '@moraine/rdf';
import { isHidden, type Query, variablesInScope } from '@moraine/sparql';
import type { Blueprint, HistoricalWindow } from '../runtime/blueprint.ts';
import { Evaluation } from '../runtime/evaluation.ts';
import { type GroupSetup, type Member, type Outlet, QueryGroup } from '../runtime/query-group.ts';
import type { Workspace } from '../runtime/workspace.ts';
import type { Arrival } from '../timeline/arrival.ts';
import { toPolicy } from '../timeline/policy.ts';
import type { TimelineSettings } from '../timeline/timeline.ts';
import { Baseline } from './baseline.ts';
import type { Past } from './past.ts';
import { evaluateStill, indexWindows } from './still-windows.ts';

/** A timeline for windows that slide over the past. The log is in time order, so nothing is late. */
export function settingsOver(windows: readonly HistoricalWindow[], past: Past, policy = toPolicy()): TimelineSettings {
  const live = windows.map(({ name, shape }) => ({ stream: name, shape: past.asLive(shape) }));
  return { windows: live, policy, lateness: 0, maxJump: undefined, idleTimeout: undefined };
}

/** What a query needs from the event log, and holds until it ends. */
export class History {
  readonly #member: Member;
  readonly #past: Past;
  readonly #workspace: Workspace;
  readonly #stop = new AbortController();

  constructor(member: Member, past: Past, workspace: Workspace) {
    this.#member = member;
    this.#past = past;
    this.#workspace = workspace;
  }

  /** Works out the baselines and indexes the still windows. No window may be evaluated before. */
  async prepare(): Promise<void> {
    const { blueprint, scope } = this.#member.evaluation;
    const { signal } = this.#stop;
    for (const name of blueprint.loggedStreams) {
      const read = this.#past.streamsFor(name);
      if (read[0] === name) continue;
      blueprint.options.onWarning?.(
        `no stored stream is named <${name}>; ${read.length > 0 ? `all are read: ${read.join(', ')}` : 'the log is empty'}`,
      );
    }
    for (const baseline of blueprint.baselines) scope.baseline.change([await this.#computeBaseline(baseline)], 'add');
    if (blueprint.still.length === 0) return;
    scope.history = {
      storage: await indexWindows(blueprint.still, this.#past, signal),
      names: blueprint.still.map(({ name }) => name),
    };
    if (signal.aborted) await this.release();
    signal.throwIfAborted();
  }

  /** All the input of a query that has no live window. */
  async *replay(group: QueryGroup): AsyncGenerator<Arrival> {
    const { evaluation } = this.#member;
    const { moving, still, operator, settings } = evaluation.blueprint;
    if (moving.length > 0) return yield* this.#past.replay(moving as HistoricalWindow[]);
    const isEmpty = evaluation.scope.history?.storage.size === 0;
    if (operator === 'DStream' || (isEmpty && settings.policy.nonEmpty)) return;
    const rows = await evaluateStill(evaluation, this.#workspace, this.#stop.signal);
    const end = Math.max(...still.map(({ shape }) => this.#past.lastSpanOf(shape).to));
    if (rows.length > 0 || isEmpty || evaluation.form === 'ASK')
      group.addReport(this.#member, evaluation.report(rows, end));
  }

  async release(): Promise<void> {
    this.#stop.abort();
    await this.#member.evaluation.scope.history?.storage.db.close();
  }

  /** Runs the block as two queries of its own: one for each window's rows, and one for the order in which they came. */
  async #computeBaseline({ window, mode, block }: Blueprint['baselines'][number]): Promise<QuadBatch> {
    const past = this.#past;
    const { from, to } = past.lastSpanOf(window.shape);
    const read: HistoricalWindow =
      mode === 'last' ? { ...window, shape: { type: 'fixed', start: from, end: to } } : window;
    const variables = variablesInScope(block).filter((variable) => !isHidden(variable));
    const select: Query['select'] = {
      type: 'select',
      input: block,
      variables,
      order: [],
      distinct: false,
      offset: 0,
      limit: Number.POSITIVE_INFINITY,
    };
    const settings = settingsOver([read], past);
    const own = this.#member.evaluation.blueprint;
    const blueprint = {
      ...own,
      options: {},
      settings,
      moving: [read],
      query: { form: 'SELECT', select, template: [], resources: [] },
    } satisfies Blueprint;

    const baseline = new Baseline(mode, variables);
    const outlet: Outlet = {
      keepsCheckpoints: false,
      rowsAtOnce: 1,
      publish: async (_group, reports) => {
        this.#stop.signal.throwIfAborted();
        for (const [{ evaluation }, { rows }] of reports) {
          if (evaluation.blueprint.operator === 'RStream') baseline.addWindow(rows);
          else baseline.addNewRows(rows);
        }
      },
    };
    const setup: GroupSetup = { id: 0, settings, nextSequence: 0, backlog: () => past.replay([read]) };
    const group = new QueryGroup(setup, this.#workspace, outlet);
    const failures: unknown[] = [];
    for (const operator of ['RStream', 'IStream'] as const) {
      group.join({
        evaluation: new Evaluation({ ...blueprint, operator }, this.#workspace, false),
        onEnd: (error) => void (error && failures.push(error)),
      });
    }
    await group.catchUp();
    if (failures.length > 0) throw failures[0];
    return baseline.triples();
  }
}
