import { quadOfTexts } from '@moraine/graph/internal';
import { MoraineError, type Term } from '@moraine/rdf';
import { type TextRow, toBindings } from '@moraine/sparql';
import type * as RDF from '@rdfjs/types';
import { type ContentsByWindow, WindowContents } from './window-contents.ts';

export type QueryForm = 'SELECT' | 'CONSTRUCT' | 'ASK';

/** A report as `--format ndjson` prints it. Values are terms in N-Triples syntax. */
export interface ReportJson {
  type: 'result';
  query_id: string;
  source: 'live' | 'historical';
  timestamp: number;
  bindings: Record<string, string>[];
  triples?: Record<'subject' | 'predicate' | 'object', string>[];
  boolean?: boolean;
  sequence: number;
}

/** A report as plain data, which is how it is stored. */
export interface ReportData {
  readonly queryId: string;
  readonly sequence: number;
  readonly source: ReportJson['source'];
  readonly timestamp: number;
  readonly form: QueryForm;
  readonly variables: readonly string[];
  readonly rows: readonly TextRow[];
  readonly contents?: ContentsByWindow;
}

/** About how much memory a report takes, in rows. */
export function weightOf({ rows, contents = [] }: ReportData): number {
  return contents.reduce((sum, [, triples]) => sum + triples.length, Math.max(1, rows.length));
}

/** What a query gives at one evaluation. */
export class Report {
  readonly queryId: string;
  /** A query's reports are numbered from 1, without gaps. */
  readonly sequence: number;
  readonly source: ReportJson['source'];
  /** The end of the window, in milliseconds from the epoch. */
  readonly timestamp: number;
  readonly #data: ReportData;
  #bindings: Map<string, Term>[] | undefined;

  /** @internal */
  constructor(data: ReportData) {
    this.queryId = data.queryId;
    this.sequence = data.sequence;
    this.source = data.source;
    this.timestamp = data.timestamp;
    this.#data = data;
  }

  /** The rows of a SELECT, from variable name to RDF/JS term. An unbound variable is absent. */
  get bindings(): Map<string, Term>[] {
    this.#bindings ??= this.#rowsOf('SELECT').map((row) => toBindings(this.#data.variables, row));
    return this.#bindings;
  }

  /** The triples of a CONSTRUCT. */
  get triples(): RDF.Quad[] {
    return this.#rowsOf('CONSTRUCT').map(quadOfTexts);
  }

  /** The answer of an ASK. */
  get boolean(): boolean | undefined {
    return this.#data.form === 'ASK' ? this.#data.rows.length > 0 : undefined;
  }

  /** What a window showed for this report. It needs the option `contents`, and a name if there are several windows. */
  window(name?: string): WindowContents {
    if (!this.#data.contents)
      throw new MoraineError(
        'INVALID_ARGUMENT',
        "register the query with contents: true to keep its windows' contents",
      );
    return new WindowContents(this.#data.contents, name);
  }

  toJSON(): ReportJson {
    const { form, variables, rows } = this.#data;
    const bindings = this.#rowsOf('SELECT').map((row) => byVariable(variables, row));
    return {
      type: 'result',
      query_id: this.queryId,
      source: this.source,
      timestamp: this.timestamp,
      bindings,
      ...(form === 'CONSTRUCT' && {
        triples: rows.map(([subject, predicate, object]) => ({ subject, predicate, object })),
      }),
      ...(form === 'ASK' && { boolean: this.boolean }),
      sequence: this.sequence,
    };
  }

  /** So that `console.log` shows the rows. */
  [Symbol.for('nodejs.util.inspect.custom')](): ReportJson {
    return this.toJSON();
  }

  #rowsOf(form: QueryForm): readonly TextRow[] {
    return this.#data.form === form ? this.#data.rows : [];
  }
}

function byVariable(variables: readonly string[], row: TextRow): Record<string, string> {
  let bound: Record<string, string> = {};
  for (let i = 0; i < row.length; i++) {
    if (row[i] === '') continue;
    // Assigning to this one name would set the prototype.
    if (variables[i] === '__proto__') bound = { ...bound, [variables[i]]: row[i] };
    else bound[variables[i]] = row[i];
  }
  return bound;
}
