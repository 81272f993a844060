/** The query engine behind Moraine's graph and stream packages. Users reach it through those; these names may change. */
export type { Pattern, Query } from './algebra/algebra.ts';
export { parseQuery } from './algebra/parse-query.ts';
export { inputsOf } from './algebra/variables.ts';
export { IncrementalView, type TextRow } from './incremental/view.ts';
export { RowTable } from './rows/row-table.ts';
export { Rows, resized } from './rows/rows.ts';
export { SortedMap } from './sorted-map.ts';
export { QuerySource } from './syntax/query-source.ts';
export { isToken, type Token } from './syntax/tokenizer.ts';
export { DictionaryTerms } from './values/terms.ts';
