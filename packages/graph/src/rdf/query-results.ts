import { factory, type Term } from '@moraine/rdf';
import { termFromText } from '@moraine/rdf/internal';
import { type Budget, type PreparedQuery, type TextRow, toBindings, writeResults } from '@moraine/sparql';
import type * as RDF from '@rdfjs/types';

/** Rows for SELECT, a boolean for ASK, quads for CONSTRUCT and DESCRIBE. */
export type QueryResult = Map<string, Term>[] | boolean | RDF.Quad[];
export type QueryItem = Map<string, Term> | boolean | RDF.Quad;

const ROW_BYTES = 200;
const CELL_BYTES = 100;

export function quadOfTexts([subject, predicate, object, graph]: TextRow): RDF.Quad {
  return factory.quad(
    termFromText(subject) as RDF.Quad_Subject,
    termFromText(predicate) as RDF.NamedNode,
    termFromText(object),
    graph ? (termFromText(graph) as RDF.Quad_Graph) : undefined,
  );
}

/** A query's results, computed as they are read. Read them once: item by item, or as text. */
export class QueryResults<Item extends QueryItem = QueryItem> implements AsyncIterable<Item> {
  readonly form: 'SELECT' | 'ASK' | 'CONSTRUCT' | 'DESCRIBE';
  /** The variables of a SELECT, without "?". */
  readonly variables: readonly string[];
  readonly #batches: AsyncIterable<TextRow[]>;

  /** @internal */
  constructor({ form, variables }: PreparedQuery, batches: AsyncIterable<TextRow[]>) {
    this.form = form;
    this.variables = variables;
    this.#batches = batches;
  }

  /** Gives each row, or each quad, or the one answer. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Item, void> {
    if (this.form === 'ASK') yield (await this.collect()) as Item;
    else for await (const rows of this.#batches) for (const row of rows) yield this.#item(row) as Item;
  }

  /** `json`, `xml`, `csv` or `tsv`; for quads, an RDF format. A media type names a format too. */
  serialize(format: string): AsyncIterable<string> {
    return writeResults(this, this.#batches, format);
  }

  /** @internal */
  async collect(budget?: Budget): Promise<QueryResult> {
    const items: QueryItem[] = [];
    for await (const rows of this.#batches) {
      let bytes = 0;
      for (const row of rows) {
        items.push(this.#item(row));
        bytes += row.reduce((sum, text) => sum + CELL_BYTES + text.length, ROW_BYTES);
      }
      budget?.spend(bytes, 'the results; queryStream does not hold them');
    }
    return this.form === 'ASK' ? items.length > 0 : (items as QueryResult);
  }

  #item(row: TextRow): QueryItem {
    return this.form === 'CONSTRUCT' || this.form === 'DESCRIBE' ? quadOfTexts(row) : toBindings(this.variables, row);
  }
}
