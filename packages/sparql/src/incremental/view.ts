import { MoraineError } from '@moraine/rdf';
import type { Select } from '../algebra/algebra.ts';
import { LIMITS } from '../limits.ts';
import type { TextRow } from '../results/text-row.ts';
import { type RowOrder, rowOrder } from '../rows/row-order.ts';
import { NO_SLOT, RowTable } from '../rows/row-table.ts';
import { Rows } from '../rows/rows.ts';
import type { QuerySource } from '../syntax/query-source.ts';
import type { Terms } from '../values/terms.ts';
import type { DatasetChanges, Operator } from './operator.ts';
import { Planner } from './planner.ts';

/** The result of a SELECT, kept current while its dataset changes. Rows come in the order of ORDER BY. */
export class IncrementalView {
  readonly variables: readonly string[];
  readonly #terms: Terms;
  readonly #root: Operator;
  readonly #order: RowOrder | undefined;
  readonly #result: RowTable;
  #lastChanges: Rows;

  /** The dataset is a default graph and `namedGraphs`, in this order. */
  constructor(source: QuerySource, select: Select, terms: Terms, namedGraphs: readonly string[]) {
    this.variables = select.variables;
    this.#terms = terms;
    this.#root = new Planner(source, terms, namedGraphs).planSelect(select);
    const { columns } = this.#root;
    this.#order = select.order.length > 0 ? rowOrder(select.order, columns, terms) : undefined;
    this.#result = new RowTable(columns.length);
    this.#lastChanges = new Rows(columns.length);
  }

  update(dataset: DatasetChanges): void {
    this.#lastChanges = this.#root.step(dataset);
    this.#result.addAll(this.#lastChanges);
  }

  rows(): TextRow[] {
    const rows = this.#result.copyTo(new Rows(this.#result.width));
    return this.#decode(rows, (i) => rows.weights[i]);
  }

  /** The multiset difference that the last update made: rows gained for 1, lost for -1. Ask before the next sweep. */
  difference(sign: 1 | -1): TextRow[] {
    const { width } = this.#result;
    const changes = new RowTable(width).addAll(this.#lastChanges, sign).copyTo(new Rows(width));
    // A row that only changed a sort key which is not selected is neither gained nor lost.
    const net = new RowTable(this.variables.length).addAll(changes);
    return this.#decode(changes, (i) => {
      const slot = net.find(changes.cells, i * width);
      const copies = slot === NO_SLOT ? 0 : Math.min(net.weights[slot], changes.weights[i]);
      if (copies > 0) net.addAt(slot, -copies);
      return copies;
    });
  }

  markTerms(inUse: Uint8Array): void {
    this.#result.markTerms(inUse);
    for (const waiting = [this.#root]; waiting.length > 0; ) {
      const operator = waiting.pop() as Operator;
      operator.markTerms?.(inUse);
      waiting.push(...operator.inputs);
    }
  }

  #decode({ cells, width, length }: Rows, copiesOf: (index: number) => number): TextRow[] {
    const indexes = Array.from({ length }, (_, i) => i);
    const order = this.#order;
    if (order) indexes.sort((a, b) => order(cells, a * width, b * width));
    const decoded: TextRow[] = [];
    for (const i of indexes) {
      const copies = copiesOf(i);
      if (copies <= 0) continue;
      if (decoded.length + copies > LIMITS.resultRows) {
        throw new MoraineError('LIMIT_EXCEEDED', `one result has more than ${LIMITS.resultRows} rows`);
      }
      const row = this.variables.map((_, column) => this.#terms.textOf(cells[i * width + column]));
      for (let copy = 0; copy < copies; copy++) decoded.push(row);
    }
    return decoded;
  }
}
