import { hash } from 'node:crypto';
import { toNTriples } from '@moraine/rdf';
import type { PatternTerm, TriplePattern } from '../algebra/algebra.ts';
import { isTriple } from '../once/construct.ts';
import { RowTable } from '../rows/row-table.ts';
import { Rows } from '../rows/rows.ts';
import type { Terms } from '../values/terms.ts';
import type { DatasetChanges, Operator } from './operator.ts';

const TRIPLE_COLUMNS = ['subject', 'predicate', 'object'];

/** CONSTRUCT, with repeats. A blank node is named after its solution, so that it can be retracted with it. */
export class Template implements Operator {
  readonly columns = TRIPLE_COLUMNS;
  readonly inputs: readonly [Operator];
  readonly #template: PatternTerm[][];
  readonly #terms: Terms;
  readonly #scope: string;
  /** Only with blank nodes: each copy of a solution gets its own. */
  readonly #copies: RowTable | undefined;
  readonly #output = new Rows(3);

  /** Blank nodes differ from those of a query with another `scope`. */
  constructor(input: Operator, template: readonly TriplePattern[], terms: Terms, scope: string) {
    this.inputs = [input];
    this.#template = template.map(({ subject, predicate, object }) => [subject, predicate, object]);
    this.#terms = terms;
    this.#scope = scope;
    const hasBlankNodes = this.#template.flat().some(({ termType }) => termType === 'BlankNode');
    this.#copies = hasBlankNodes ? new RowTable(input.columns.length) : undefined;
  }

  step(dataset: DatasetChanges): Rows {
    const { cells, weights, length, width } = this.inputs[0].step(dataset);
    const terms = this.#terms;
    const blankNodes: string[] = [];
    // Per position: a constant's id, or else the column, or else the number of the blank node.
    const slots = this.#template.flat().map((term) => ({
      id: term.termType === 'NamedNode' || term.termType === 'Literal' ? terms.idOf(toNTriples(term)) : 0,
      column: term.termType === 'Variable' ? this.inputs[0].columns.indexOf(term.value) : -1,
      blank: term.termType === 'BlankNode' ? blankNodes.push(term.value) && blankNodes.indexOf(term.value) : -1,
    }));
    const triple = new Int32Array(3);
    const emit = (base: number, weight: number, solutionName: string): void => {
      for (const [i, { id, column, blank }] of slots.entries()) {
        triple[i % 3] =
          id || (blank >= 0 ? terms.idOf(`_:${solutionName}_${blank}`) : column >= 0 ? cells[base + column] : 0);
        if (i % 3 === 2 && isTriple(triple, terms)) this.#output.appendCopy(triple, 0, weight);
      }
    };

    this.#output.clear();
    for (let i = 0, base = 0; i < length; i++, base += width) {
      if (!this.#copies) {
        emit(base, weights[i], '');
        continue;
      }
      const texts = [...cells.subarray(base, base + width)].map((id) => terms.textOf(id));
      const name = `c${hash('sha256', [this.#scope, ...texts].join('\n')).slice(0, 24)}`;
      const after = this.#copies.add(cells, base, weights[i]);
      const [fewer, more] = [after, after - weights[i]].sort((a, b) => a - b);
      for (let copy = fewer; copy < more; copy++) emit(base, Math.sign(weights[i]), `${name}_${copy}`);
    }
    return this.#output;
  }

  markTerms(inUse: Uint8Array): void {
    this.#copies?.markTerms(inUse);
  }
}
