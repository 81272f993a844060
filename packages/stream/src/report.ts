import type { Term } from '@moraine/rdf';
import { termFromText } from '@moraine/rdf/internal';
import type { TextRow } from '@moraine/sparql';

/** A report as `--format ndjson` prints it. Values are terms in N-Triples syntax. */
export interface ReportJson {
  type: 'result';
  query_id: string;
  source: 'live' | 'historical';
  timestamp: number;
  bindings: Record<string, string>[];
}

/** What a query gives at one window close. */
export class Report {
  readonly queryId: string;
  readonly source: ReportJson['source'] = 'live';
  /** The end of the window, in milliseconds from the epoch. */
  readonly timestamp: number;
  readonly #variables: readonly string[];
  readonly #rows: readonly TextRow[];
  #bindings: Map<string, Term>[] | undefined;

  /** @internal */
  constructor(queryId: string, timestamp: number, variables: readonly string[], rows: readonly TextRow[]) {
    this.queryId = queryId;
    this.timestamp = timestamp;
    this.#variables = variables;
    this.#rows = rows;
  }

  get rowCount(): number {
    return this.#rows.length;
  }

  /** The rows, from variable name to RDF/JS term. An unbound variable is absent. */
  get bindings(): Map<string, Term>[] {
    this.#bindings ??= this.#rows.map(
      (row) => new Map(this.#boundCells(row).map(([variable, text]) => [variable, termFromText(text)])),
    );
    return this.#bindings;
  }

  toJSON(): ReportJson {
    const bindings = this.#rows.map((row) => Object.fromEntries(this.#boundCells(row)));
    return { type: 'result', query_id: this.queryId, source: this.source, timestamp: this.timestamp, bindings };
  }

  /** So that `console.log` shows the rows. */
  [Symbol.for('nodejs.util.inspect.custom')](): ReportJson {
    return this.toJSON();
  }

  #boundCells(row: TextRow): [string, string][] {
    return row.map((text, i): [string, string] => [this.#variables[i], text]).filter(([, text]) => text !== '');
  }
}
