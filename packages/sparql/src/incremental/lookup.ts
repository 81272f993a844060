import type { Pattern } from '../algebra/algebra.ts';
import { mentionedVariables, variablesInScope } from '../algebra/variables.ts';
import { checkStep, noteWork } from '../execution/step-limit.ts';
import { Plan } from '../once/plan.ts';
import { RowTable } from '../rows/row-table.ts';
import { pick, positionsOf, Rows } from '../rows/rows.ts';
import { translator } from '../source/combined-sources.ts';
import type { DatasetChanges, Operator } from './operator.ts';
import { environmentFor, type Setting } from './setting.ts';

const KEY_NUMBER = '#key';
const NO_SOLUTIONS: number[] = [];

/** Joins rows with a pattern over static data, which stays where it is. A key's solutions are kept while any row has it. */
export class Lookup implements Operator {
  readonly columns: readonly string[];
  readonly inputs: readonly [Operator];
  readonly #pattern: Pattern;
  readonly #passedIn: readonly string[];
  readonly #setting: Setting;
  readonly #keyVariables: string[];
  /** The output columns that the pattern may bind. */
  readonly #foundVariables: string[];
  readonly #keys: RowTable;
  /** Per key, its solutions in a row. Each begins with a filler, so that one which binds nothing still counts. */
  readonly #solutions: (number[] | undefined)[] = [];
  readonly #output: Rows;

  constructor(
    input: Operator,
    pattern: Pattern,
    passedIn: readonly string[],
    columns: readonly string[],
    setting: Setting,
  ) {
    const inScope = variablesInScope(pattern);
    this.columns = columns;
    this.inputs = [input];
    this.#pattern = pattern;
    this.#passedIn = passedIn.filter((variable) => mentionedVariables(pattern).includes(variable));
    this.#setting = setting;
    this.#keyVariables = input.columns.filter(
      (variable) => inScope.includes(variable) || this.#passedIn.includes(variable),
    );
    this.#foundVariables = columns.filter((variable) => inScope.includes(variable));
    this.#keys = new RowTable(this.#keyVariables.length);
    this.#output = new Rows(columns.length);
  }

  step(dataset: DatasetChanges): Rows {
    const [input] = this.inputs;
    const { cells, weights, length, width } = input.step(dataset);
    const keys = this.#keys;
    const key = new Int32Array(keys.width);
    const keyPositions = positionsOf(this.#keyVariables, input.columns);
    const slots = new Int32Array(length);
    const unknown: number[] = [];
    for (let i = 0; i < length; i++) {
      const slot = keys.insert(pick(cells, i * width, keyPositions, key), 0);
      slots[i] = slot;
      keys.weights[slot] += weights[i];
      if (this.#solutions[slot]) continue;
      this.#solutions[slot] = NO_SOLUTIONS;
      unknown.push(slot);
    }
    if (unknown.length > 0) this.#fetch(unknown, dataset.time);

    const output = this.#output.clear();
    const ownPositions = positionsOf(this.columns, input.columns);
    const foundPositions = positionsOf(this.#foundVariables, this.columns);
    for (let i = 0; i < length; i++) {
      const solutions = this.#solutions[slots[i]] as number[];
      noteWork(solutions.length);
      for (let from = 1; from <= solutions.length; from += 1 + foundPositions.length) {
        const at = output.append(weights[i]);
        pick(cells, i * width, ownPositions, output.cells, at);
        for (let found = 0; found < foundPositions.length; found++)
          output.cells[at + foundPositions[found]] = solutions[from + found];
      }
    }
    for (const slot of slots) {
      if (keys.weights[slot] !== 0 || !this.#solutions[slot]) continue;
      keys.remove(slot);
      this.#solutions[slot] = undefined;
    }
    return output;
  }

  markTerms(inUse: Uint8Array): void {
    this.#keys.markTerms(inUse);
    for (const solutions of this.#solutions) if (solutions) for (const id of solutions) inUse[id] = 1;
  }

  #fetch(slots: readonly number[], time: number): void {
    const setting = this.#setting;
    const data = setting.staticData.open();
    try {
      const [inward, outward] = [translator(setting.terms, data.terms), translator(data.terms, setting.terms)];
      const { cells, width } = this.#keys;
      const rows = new Rows(width + 1);
      for (const slot of slots) {
        const at = rows.append(1);
        for (let column = 0; column < width; column++) rows.cells[at + column] = inward(cells[slot * width + column]);
        rows.cells[at + width] = slot;
      }
      const given = { variables: [...this.#keyVariables, KEY_NUMBER], rows, passedIn: this.#passedIn };
      const plan = new Plan(this.#pattern, environmentFor(setting, data, time), undefined, given);
      const columns = positionsOf(this.#foundVariables, plan.context.columns);
      for (const found of plan.solutions()) {
        checkStep();
        plan.context.environment.budget.spend(
          8 * found.length * (1 + columns.length),
          'the static data that its windows join with',
        );
        data.terms.prefetch?.(
          found,
          columns.filter((column) => column >= 0),
        );
        for (let i = 0, base = 0; i < found.length; i++, base += found.width) {
          const slot = found.cells[base + width];
          if (this.#solutions[slot] === NO_SOLUTIONS) this.#solutions[slot] = [];
          const solutions = this.#solutions[slot] as number[];
          solutions.push(1);
          for (const column of columns) solutions.push(column < 0 ? 0 : outward(found.cells[base + column]));
        }
      }
    } finally {
      data.close();
    }
  }
}
