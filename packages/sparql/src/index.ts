/** The query engine behind Moraine's graph and stream packages. Users reach it through those; these names may change. */

export { Average } from './aggregates/sum.ts';
export type { Pattern, PatternTerm, Query } from './algebra/algebra.ts';
export { parseQuery } from './algebra/parse-query.ts';
export { inspectUpdate, isUpdate } from './algebra/parse-update.ts';
export { predicatesOf } from './algebra/predicates.ts';
export { rewrite } from './algebra/rewrite.ts';
export { descendantsOf, existsPatternsOf, expressionsOf, isHidden, variablesInScope } from './algebra/variables.ts';
export type { Budget } from './execution/budget.ts';
export { Control, type QueryOptions } from './execution/control.ts';
export { type Dataset, graphsOfClause, withGraphs } from './execution/environment.ts';
export { type CustomAggregate, type CustomFunction, Extensions } from './execution/extensions.ts';
export { PreparedQuery } from './execution/prepared-query.ts';
export { checkStepMemory, inStep } from './execution/step-limit.ts';
export { sliceIsOver, yieldToEventLoop } from './execution/time-slice.ts';
export { Circuit } from './incremental/circuit.ts';
export { hasVolatileExpression } from './incremental/classify.ts';
export type { DatasetChanges } from './incremental/operator.ts';
export type { StaticData } from './incremental/setting.ts';
export { IncrementalView } from './incremental/view.ts';
export { decodeRows, type TextRow, toBindings } from './results/text-row.ts';
export { toQuadBatches, writeResults } from './results/write.ts';
export { rowOrder } from './rows/row-order.ts';
export { RowTable } from './rows/row-table.ts';
export { BATCH_ROWS, nextCapacity, Rows, resized } from './rows/rows.ts';
export { SortedMap } from './sorted-map.ts';
export { translated, unionOf, withHiddenGraphs } from './source/combined-sources.ts';
export { MemorySource } from './source/memory-source.ts';
export {
  DEFAULT_GRAPH,
  findQuads,
  MATCH_WIDTH,
  oneProbe,
  QUAD_WIDTH,
  type QuadSource,
  Shape,
} from './source/quad-source.ts';
export { Statistics } from './source/statistics.ts';
export { QuerySource } from './syntax/query-source.ts';
export { isToken, type Token } from './syntax/tokenizer.ts';
export { quadsOfBatch } from './update/graph-operations.ts';
export { PendingChanges } from './update/pending-changes.ts';
export { PreparedUpdate } from './update/prepared-update.ts';
export { compareStrings } from './values/compare.ts';
export { integer } from './values/numeric.ts';
export { DictionaryTerms, type Terms } from './values/terms.ts';
export { textOfValue, type Value, valueFromText } from './values/value.ts';
