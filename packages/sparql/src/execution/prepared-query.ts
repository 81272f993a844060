import type { Query } from '../algebra/algebra.ts';
import { parseQuery, solutionsOf } from '../algebra/parse-query.ts';
import { construct, describe } from '../once/construct.ts';
import { Plan } from '../once/plan.ts';
import { decodeRows, type TextRow } from '../results/text-row.ts';
import { QuerySource } from '../syntax/query-source.ts';
import type { Control } from './control.ts';
import { type Dataset, prepareEnvironment } from './environment.ts';
import type { Extensions } from './extensions.ts';

const TRIPLE_COLUMNS = [0, 1, 2];

/** A parsed query, to be evaluated once over a dataset. */
export class PreparedQuery {
  readonly form: Query['form'];
  /** Those that SELECT gives; none for the other forms. */
  readonly variables: readonly string[];
  readonly #source: QuerySource;
  readonly #query: Query;
  readonly #control: Control;

  constructor(text: string | { source: QuerySource; query: Query }, extensions: Extensions, control: Control) {
    const isParsed = typeof text === 'object' && text?.source instanceof QuerySource;
    this.#source = isParsed ? text.source : new QuerySource(text as string, control.options.baseIRI);
    this.#query = isParsed ? text.query : parseQuery(this.#source, this.#source.tokens, extensions.aggregateNames);
    this.#control = control;
    this.form = this.#query.form;
    this.variables = this.form === 'SELECT' ? this.#query.select.variables : [];
  }

  /** SELECT gives its solutions; CONSTRUCT and DESCRIBE give triples; ASK gives one empty row for true. */
  async *rows(dataset: Dataset): AsyncGenerator<TextRow[], void> {
    const { form, template, resources, select } = this.#query;
    const plan = await this.#plan(dataset);
    const givesTriples = form === 'CONSTRUCT' || form === 'DESCRIBE';
    const columns = givesTriples ? TRIPLE_COLUMNS : [...plan.context.columnsOf(this.variables)];
    const batches = !givesTriples
      ? plan.solutions()
      : form === 'CONSTRUCT'
        ? construct(plan, template)
        : describe(plan, resources, select.variables);
    for await (const rows of this.#control.pace(batches)) yield decodeRows(rows, columns, dataset.terms);
  }

  async explain(dataset: Dataset): Promise<string> {
    return (await this.#plan(dataset)).explain();
  }

  async #plan(dataset: Dataset): Promise<Plan> {
    const query = this.#query;
    const select = solutionsOf(query);
    return new Plan(select, await prepareEnvironment(this.#source, select, query.dataset, dataset, this.#control));
  }
}
