import { TermDictionary } from '@moraine/rdf/internal';
import { Budget } from '../src/execution/budget.ts';
import { VolatileFunctions } from '../src/expressions/volatile-functions.ts';
import {
  DictionaryTerms,
  decodeRows,
  Extensions,
  MemorySource,
  parseQuery,
  QuerySource,
  Statistics,
} from '../src/index.ts';
import { Plan } from '../src/once/plan.ts';

export const PREFIXES =
  'PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX : <urn:> PREFIX janus: <https://janus.rs/fn#>';

/** The rows of a SELECT over no data, as terms in N-Triples syntax. */
export function select(text) {
  const source = new QuerySource(`${PREFIXES} ${text}`);
  const terms = new DictionaryTerms(new TermDictionary());
  const { select } = parseQuery(source);
  const plan = new Plan(select, {
    source,
    terms,
    quads: new MemorySource(),
    statistics: new Statistics(),
    extensions: new Extensions(),
    budget: new Budget(1e9),
    volatile: new VolatileFunctions(0),
    services: new Map(),
    optimise: true,
  });
  const rows = [];
  for (const batch of plan.solutions())
    rows.push(...decodeRows(batch, [...plan.context.columnsOf(select.variables)], terms));
  return rows;
}

/** An expression's value, with the XSD namespace shortened; "" for an error. */
export function evaluate(expression) {
  return select(`SELECT (${expression} AS ?x) {}`)[0][0].replace(/<http:\/\/www.w3.org\/2001\/XMLSchema#(\w+)>$/, '$1');
}
