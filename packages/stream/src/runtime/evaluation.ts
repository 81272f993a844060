import type { TermHolder } from '@moraine/rdf/internal';
import {
  type Circuit,
  checkStepMemory,
  type DatasetChanges,
  type Extensions,
  graphsOfClause,
  IncrementalView,
  inStep,
  type StaticData,
  type Terms,
  type TextRow,
} from '@moraine/sparql';
import { type QueryLimits, STEP_MILLISECONDS_PER_TRIPLE } from '../limits.ts';
import type { QueryForm, ReportData } from '../report.ts';
import { MemoryData } from '../static/memory-data.ts';
import type { StaticScope, StaticWorld } from '../static/static-world.ts';
import type { ContentsByWindow } from '../window-contents.ts';
import type { Blueprint } from './blueprint.ts';

export interface Surroundings {
  readonly terms: Terms;
  readonly extensions: Extensions;
  readonly world: StaticWorld;
  readonly limits: QueryLimits;
}

/** One query's result, and what its stream operator makes of each change to it. Nothing here waits. */
export class Evaluation implements TermHolder {
  readonly blueprint: Blueprint;
  readonly form: QueryForm;
  readonly variables: readonly string[];
  readonly scope: StaticScope;
  readonly staticData: StaticData;
  /** Of the last report. */
  sequence = 0;
  readonly #view: IncrementalView;
  readonly #world: StaticWorld;
  readonly #limits: QueryLimits;
  /** Of the static data that the view was planned for. Undefined until it is first evaluated. */
  #staticVersion: number | undefined;
  #isSilenced = true;
  #hasReported = false;

  constructor(blueprint: Blueprint, { terms, extensions, world, limits }: Surroundings, seesMemory: boolean) {
    const { query, source, moving } = blueprint;
    this.blueprint = blueprint;
    this.scope = { graphs: query.dataset && graphsOfClause(query.dataset), seesMemory, baseline: new MemoryData() };
    this.staticData = world.dataFor(this.scope);
    const changingGraphs = moving.map(({ name }) => name);
    this.#view = new IncrementalView(query, { source, terms, extensions, changingGraphs, staticData: this.staticData });
    this.#world = world;
    this.#limits = limits;
    this.form = query.form as QueryForm;
    this.variables = query.form === 'SELECT' ? query.select.variables : [];
  }

  get hasBegun(): boolean {
    return this.#staticVersion !== undefined;
  }

  get readsStaticData(): boolean {
    return this.#view.readsStaticData;
  }

  /** Whether it must start over from all that its windows show. */
  get needsPlan(): boolean {
    return !this.hasBegun || (this.#view.readsStaticData && this.#staticVersion !== this.#world.version);
  }

  /** Whether an instant at which no window changes may still give a report. */
  get wantsRepeats(): boolean {
    return this.needsPlan || this.#view.isVolatile || (this.blueprint.operator === 'RStream' && this.#hasReported);
  }

  plan(circuit: Circuit): void {
    this.#view.replan(circuit);
    this.#staticVersion = this.#world.version;
  }

  /** The rows to report, if there is a report. */
  evaluate(changes: DatasetChanges, windowsAreEmpty: boolean): TextRow[] | undefined {
    const { stepTimeout, memoryLimit } = this.#limits;
    const triples = changes.graphs.reduce((sum, { length }) => sum + length, 0);
    const limits = { memoryLimit, stepTimeout: stepTimeout && stepTimeout + triples * STEP_MILLISECONDS_PER_TRIPLE };
    return inStep(() => this.#evaluate(changes, windowsAreEmpty), limits);
  }

  #evaluate(changes: DatasetChanges, windowsAreEmpty: boolean): TextRow[] | undefined {
    const { operator, settings } = this.blueprint;
    const view = this.#view;
    // While silenced, the result counts as no rows, whatever the view holds (COUNT gives it one).
    const wasSilenced = this.#isSilenced;
    const isSilenced = windowsAreEmpty && settings.policy.nonEmpty;
    let rows: TextRow[] = operator === 'DStream' && isSilenced && !wasSilenced ? view.rows() : [];
    view.update(changes);
    if (this.#limits.memoryLimit) checkStepMemory(view.bytes);
    if (!isSilenced) {
      if (operator === 'RStream' || (operator === 'IStream' && wasSilenced)) rows = view.rows();
      else if (!wasSilenced) rows = view.difference(operator === 'IStream' ? 1 : -1);
    }
    this.#isSilenced = isSilenced;
    // Silence that was asked for, and the answer "no", are news although they have no rows.
    this.#hasReported =
      rows.length > 0 || (!isSilenced && (windowsAreEmpty || (this.form === 'ASK' && operator === 'RStream')));
    return this.#hasReported ? rows : undefined;
  }

  report(rows: TextRow[], timestamp: number, contents?: ContentsByWindow): ReportData {
    const { id, liveStreams } = this.blueprint;
    const { form, variables } = this;
    const source = liveStreams.length > 0 ? 'live' : 'historical';
    return {
      queryId: id,
      sequence: ++this.sequence,
      source,
      timestamp,
      form,
      variables,
      rows,
      ...(contents && { contents }),
    };
  }

  explain(): string {
    return this.#view.explain();
  }

  markTerms(inUse: Uint8Array): void {
    this.#view.markTerms(inUse);
  }
}
