import { toNTriples } from '@moraine/rdf';
import type { TriplePattern } from '../algebra/algebra.ts';
import { positionsOf, Rows } from '../rows/rows.ts';
import type { Terms } from '../values/terms.ts';
import type { DatasetChanges, Operator } from './operator.ts';

/** The triples of one graph that match a pattern. */
export class Scan implements Operator {
  readonly columns: readonly string[];
  readonly inputs = [];
  readonly #graph: number;
  /** Per position, the id that it must hold, or 0. */
  readonly #constants: number[];
  /** Per position, the first one with the same variable. */
  readonly #twins: number[];
  readonly #positions: Int32Array;
  readonly #output: Rows;

  constructor({ subject, predicate, object }: TriplePattern, graph: number, columns: readonly string[], terms: Terms) {
    const pattern = [subject, predicate, object];
    const variables = pattern.map((term) => (term.termType === 'Variable' ? term.value : ''));
    this.columns = columns;
    this.#graph = graph;
    this.#constants = pattern.map((term, i) => (variables[i] ? 0 : terms.idOf(toNTriples(term))));
    this.#twins = variables.map((variable, i) => (variable ? variables.indexOf(variable) : i));
    this.#positions = positionsOf(columns, variables);
    this.#output = new Rows(columns.length);
  }

  step(dataset: DatasetChanges): Rows {
    const output = this.#output.clear();
    const { cells, weights, length } = dataset.graphs[this.#graph];
    const [subject, predicate, object] = this.#constants;
    const [, predicateTwin, objectTwin] = this.#twins;
    for (let i = 0, at = 0; i < length; i++, at += 3) {
      if (predicate ? cells[at + 1] !== predicate : cells[at + 1] !== cells[at + predicateTwin]) continue;
      if (object ? cells[at + 2] !== object : cells[at + 2] !== cells[at + objectTwin]) continue;
      if (subject === 0 || cells[at] === subject) output.appendPicked(cells, at, this.#positions, weights[i]);
    }
    return output;
  }

  markTerms(inUse: Uint8Array): void {
    for (const id of this.#constants) inUse[id] = 1;
  }
}
