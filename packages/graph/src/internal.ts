/** What the stream package needs. Not for users: these names change without notice. */
export { checkFormatVersion, type DatabaseUse, useDatabase } from './database.ts';
export type { GraphFile, GraphFileOptions } from './property/files/read-files.ts';
export { writeCsv, writeJsonLines } from './property/files/write-files.ts';
export { GraphReader } from './property/graph-reader.ts';
export { MemoryGraph } from './property/memory-graph.ts';
export { type GraphChange, isEdge } from './property/model/elements.ts';
export { checkEdge, checkVertex } from './property/model/validation.ts';
export { storageOf } from './property/property-graph.ts';
export { GraphStorage } from './property/storage/graph-storage.ts';
export { elementsOfTriples, type Triple, triplesOf } from './property/view/triples.ts';
export { loadBatches } from './rdf/load/load.ts';
export { LOAD_SIZES } from './rdf/load/workspace.ts';
export { quadOfTexts } from './rdf/query-results.ts';
export { QueryTerms } from './rdf/storage/query-terms.ts';
export { RdfStorage } from './rdf/storage/rdf-storage.ts';
