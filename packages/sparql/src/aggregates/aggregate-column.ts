import type { Aggregate } from '../algebra/algebra.ts';
import { isHidden } from '../algebra/variables.ts';
import { noteWork } from '../execution/step-limit.ts';
import {
  type Evaluator,
  ExpressionCompiler,
  type ExpressionContext,
  type RowFunction,
} from '../expressions/compile.ts';
import { RowTable } from '../rows/row-table.ts';
import { TRUE, type Value } from '../values/value.ts';
import type { Accumulator, AccumulatorTable } from './accumulator.ts';

export interface AggregateContext extends ExpressionContext {
  readonly accumulators: AccumulatorTable;
}

/** One aggregate over all groups, which the caller numbers. An error in any row makes a result unbound, but for COUNT. */
export class AggregateColumn {
  readonly #create: () => Accumulator;
  readonly #argument: Evaluator;
  readonly #ignoresErrors: boolean;
  readonly #accumulators: (Accumulator | undefined)[] = [];
  readonly #errors: number[] = [];
  /** For DISTINCT: how often each group has each value. */
  readonly #seen: RowTable | undefined;
  readonly #identity: RowFunction<number>[] = [];
  readonly #seenRow: Int32Array;

  constructor(aggregate: Aggregate, context: AggregateContext, columns: readonly string[]) {
    const { name, argument, distinct } = aggregate;
    const create = context.accumulators[name];
    if (!create) throw context.source.errorNear([name], `the aggregate ${name} is not supported`, 'NOT_SUPPORTED');
    const compiler = new ExpressionCompiler(context, columns);
    this.#create = () => create(aggregate);
    this.#ignoresErrors = name === 'COUNT';
    if (!argument) {
      this.#argument = () => TRUE;
    } else if (name === 'COUNT' && argument.type === 'variable') {
      // Counting needs no value, and decoding one may cost a read.
      const id = compiler.toId(argument);
      this.#argument = (cells, base) => (id(cells, base) === 0 ? undefined : TRUE);
    } else {
      this.#argument = compiler.toValue(argument);
    }
    if (distinct) {
      const visible = columns.filter((column) => !isHidden(column));
      const parts = argument ? [argument] : visible.map((column) => ({ type: 'variable', name: column }) as const);
      this.#identity = parts.map((part) => compiler.toId(part));
      this.#seen = new RowTable(1 + parts.length);
    }
    this.#seenRow = new Int32Array(1 + this.#identity.length);
  }

  /** Starts a group afresh. */
  open(group: number): void {
    this.#accumulators[group] = this.#create();
    this.#errors[group] = 0;
  }

  /** Drops a group whose rows have all been retracted. */
  release(group: number): void {
    this.#accumulators[group] = undefined;
  }

  update(group: number, cells: Int32Array, base: number, weight: number): void {
    noteWork(4);
    const change = this.#seen ? this.#distinctChange(this.#seen, group, cells, base, weight) : weight;
    if (change === 0) return;
    const value = this.#argument(cells, base);
    if (value) this.#accumulators[group]?.update(value, change);
    else this.#errors[group] += change;
  }

  result(group: number): Value | undefined {
    return this.#errors[group] > 0 && !this.#ignoresErrors ? undefined : this.#accumulators[group]?.result();
  }

  /** How many values DISTINCT remembers. */
  get distinctValues(): number {
    return this.#seen?.size ?? 0;
  }

  markTerms(inUse: Uint8Array): void {
    this.#seen?.markTerms(inUse, 1);
  }

  #distinctChange(seen: RowTable, group: number, cells: Int32Array, base: number, weight: number): number {
    const row = this.#seenRow;
    row[0] = group;
    for (let i = 0; i < this.#identity.length; i++) row[i + 1] = this.#identity[i](cells, base);
    const copies = seen.add(row, 0, weight);
    return copies === 0 ? -1 : copies === weight ? 1 : 0;
  }
}
