import type { Pattern } from '../algebra/algebra.ts';
import { checkStep } from '../execution/step-limit.ts';
import { Plan } from '../once/plan.ts';
import { RowTable } from '../rows/row-table.ts';
import { positionsOf, Rows } from '../rows/rows.ts';
import { translated, withHiddenGraphs } from '../source/combined-sources.ts';
import { MemorySource } from '../source/memory-source.ts';
import { Statistics } from '../source/statistics.ts';
import type { DatasetChanges, Operator } from './operator.ts';
import { environmentFor, type Setting } from './setting.ts';

/** A pattern that has no incremental form: evaluated from scratch over a copy of the graphs, and compared with last time. */
export class Reevaluate implements Operator {
  readonly columns: readonly string[];
  readonly inputs = [];
  readonly #pattern: Pattern;
  readonly #setting: Setting;
  /** Whether the result may change although the data has not. */
  readonly #isVolatile: boolean;
  readonly #graphIds: number[];
  readonly #quads = new MemorySource();
  #result: Rows | undefined;

  constructor(pattern: Pattern, columns: readonly string[], isVolatile: boolean, setting: Setting) {
    this.columns = columns;
    this.#pattern = pattern;
    this.#setting = setting;
    this.#isVolatile = isVolatile;
    this.#graphIds = setting.changingGraphs.map((iri) => setting.terms.idOf(`<${iri}>`));
  }

  step({ graphs, time }: DatasetChanges): Rows {
    const quad = new Int32Array(4);
    for (const [graph, { cells, weights, length }] of graphs.entries()) {
      quad[3] = this.#graphIds[graph];
      for (let i = 0; i < length; i++) {
        quad.set(cells.subarray(3 * i, 3 * i + 3));
        this.#quads.change(quad, 0, weights[i]);
      }
    }
    const width = this.columns.length;
    const before = this.#result;
    if (before && !this.#isVolatile && graphs.every(({ length }) => length === 0)) return new Rows(width);
    this.#result = this.#evaluate(time);
    return new RowTable(width)
      .addAll(before ?? new Rows(width), -1)
      .addAll(this.#result)
      .copyTo(new Rows(width));
  }

  markTerms(inUse: Uint8Array): void {
    for (const id of this.#graphIds) inUse[id] = 1;
    this.#quads.quads.markTerms(inUse);
    this.#result?.markTerms(inUse);
  }

  #evaluate(time: number): Rows {
    const { terms, extensions, staticData } = this.#setting;
    const data = staticData.open();
    try {
      const quads = withHiddenGraphs(translated(data.quads, data.terms, terms), this.#quads, this.#graphIds);
      const plan = new Plan(
        this.#pattern,
        environmentFor(this.#setting, { quads, terms, extensions, statistics: new Statistics() }, time),
      );
      const positions = positionsOf(this.columns, plan.context.columns);
      const result = new Rows(this.columns.length);
      for (const { cells, length, width } of plan.solutions()) {
        checkStep();
        for (let i = 0; i < length; i++) result.appendPicked(cells, i * width, positions, 1);
      }
      return result;
    } finally {
      data.close();
    }
  }
}
