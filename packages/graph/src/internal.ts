/** What the stream package needs. Not for users: these names change without notice. */
export { checkFormatVersion, type DatabaseUse, onePerDatabase, useDatabase } from './database.ts';
export { RdfStorage } from './rdf/storage/rdf-storage.ts';
