import { MoraineError } from '@moraine/rdf';
import type { Expression, Query } from '../algebra/algebra.ts';
import { descendantsOf, expressionsOf } from '../algebra/variables.ts';
import { noteWork } from '../execution/step-limit.ts';
import { LIMITS } from '../limits.ts';
import type { TextRow } from '../results/text-row.ts';
import { type RowOrder, rowOrder } from '../rows/row-order.ts';
import { NO_SLOT, RowTable } from '../rows/row-table.ts';
import { Rows } from '../rows/rows.ts';
import type { Terms } from '../values/terms.ts';
import { Circuit, type Node } from './circuit.ts';
import { hasVolatileExpression } from './classify.ts';
import type { Nodes } from './nodes.ts';
import type { DatasetChanges } from './operator.ts';
import { Planner } from './planner.ts';
import type { Setting } from './setting.ts';

/**
 * The result of a query, kept current while its graphs change. SELECT gives its rows in the order of ORDER BY,
 * CONSTRUCT rows of three terms, and ASK one empty row for true.
 */
export class IncrementalView {
  /** Whether the result can change although no data does. */
  readonly isVolatile: boolean;
  /** Whether the view must be planned again when static data changes. */
  readonly readsStaticData: boolean;
  readonly #query: Query;
  readonly #setting: Setting;
  readonly #terms: Terms;
  readonly #visibleColumns: number;
  readonly #order: RowOrder | undefined;
  #root: Node;
  #isNewlyPlanned = true;
  readonly #result: RowTable;
  #lastChanges: Rows;

  /** Throws for a query that cannot be evaluated continuously. */
  constructor(query: Query, setting: Setting) {
    const planner = new Planner(new Circuit(), setting);
    checkContinuous(query, planner.nodes);
    this.#query = query;
    this.#setting = setting;
    this.#terms = setting.terms;
    this.#root = planner.planQuery(query);
    this.readsStaticData = planner.nodes.readsStaticData;
    this.isVolatile = descendantsOf(query.select).some(hasVolatileExpression);
    const { columns } = this.#root;
    const { order, variables } = query.select;
    this.#visibleColumns = query.form === 'SELECT' ? variables.length : columns.length;
    this.#order = query.form === 'SELECT' && order.length > 0 ? rowOrder(order, columns, setting.terms) : undefined;
    this.#result = new RowTable(columns.length);
    this.#lastChanges = new Rows(columns.length);
  }

  /** Starts over in a circuit that other views may share. The next update must then bring all that the graphs hold. */
  replan(circuit: Circuit): void {
    this.#root = new Planner(circuit, this.#setting).planQuery(this.#query);
    this.#isNewlyPlanned = true;
  }

  update(dataset: DatasetChanges): void {
    let changes = this.#root.step(dataset);
    if (this.#isNewlyPlanned) {
      const { width } = changes;
      changes = new RowTable(width)
        .addAll(this.#result.copyTo(new Rows(width)), -1)
        .addAll(changes)
        .copyTo(new Rows(width));
      this.#isNewlyPlanned = false;
    }
    this.#lastChanges = changes;
    noteWork(8 * changes.length);
    this.#result.addAll(changes);
  }

  /** An estimate of the memory that its operators hold. */
  get bytes(): number {
    let bytes = 0;
    for (const node of this.#root.collect(new Set())) bytes += node.bytes;
    return bytes;
  }

  explain(): string {
    return this.#root.explain();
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
    const net = new RowTable(this.#visibleColumns).addAll(changes);
    return this.#decode(changes, (i) => {
      const slot = net.find(changes.cells, i * width);
      const copies = slot === NO_SLOT ? 0 : Math.min(net.weights[slot], changes.weights[i]);
      if (copies > 0) net.addAt(slot, -copies);
      return copies;
    });
  }

  markTerms(inUse: Uint8Array): void {
    this.#result.markTerms(inUse);
    this.#root.markTerms(inUse);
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
      noteWork(8 * width + copies);
      const row: string[] = [];
      for (let column = 0; column < this.#visibleColumns; column++)
        row.push(this.#terms.textOf(cells[i * width + column]));
      for (let copy = 0; copy < copies; copy++) decoded.push(row);
    }
    return decoded;
  }
}

/** Parts that are looked up or re-evaluated are planned only when data comes, which is too late to tell the user. */
function checkContinuous({ form, select }: Query, nodes: Nodes): void {
  const patterns = descendantsOf(select);
  const refused = form === 'DESCRIBE' ? form : patterns.some(({ type }) => type === 'service') ? 'SERVICE' : undefined;
  if (refused)
    throw nodes.source.errorNear([refused], `${refused} is not supported in continuous queries`, 'NOT_SUPPORTED');
  const checkFunctions = (expression: Expression): void => {
    if (expression.type !== 'call') return;
    if (expression.name.endsWith('>') && expression.name.length > 1) nodes.functionNamed(expression.name);
    expression.args.forEach(checkFunctions);
  };
  patterns.flatMap(expressionsOf).forEach(checkFunctions);
}
