export type { CustomAggregate, CustomFunction, QueryOptions } from '@moraine/sparql';
export type { LoadOptions } from './rdf/load/documents.ts';
export type { QueryResult, QueryResults } from './rdf/query-results.ts';
export type { DumpOptions } from './rdf/rdf-reader.ts';
export type { RdfSnapshot } from './rdf/rdf-snapshot.ts';
export { RdfStore } from './rdf/rdf-store.ts';
export type { RdfTransaction } from './rdf/rdf-transaction.ts';
