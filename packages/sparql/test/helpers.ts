import { TermDictionary } from '@moraine/rdf/internal';
import { DictionaryTerms, IncrementalView, parseQuery, QuerySource, Rows } from '../src/index.ts';

export const PREFIXES = 'PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX : <urn:>';

/** The rows of a SELECT that reads no data, as terms in N-Triples syntax. */
export function select(text) {
  const source = new QuerySource(`${PREFIXES} ${text}`);
  const view = new IncrementalView(source, parseQuery(source).select, new DictionaryTerms(new TermDictionary()), []);
  view.update([new Rows(3)]);
  return view.rows();
}

/** An expression's value, with the XSD namespace shortened; "" for an error. */
export function evaluate(expression) {
  return select(`SELECT (${expression} AS ?x) {}`)[0][0].replace(/<http:\/\/www.w3.org\/2001\/XMLSchema#(\w+)>$/, '$1');
}
