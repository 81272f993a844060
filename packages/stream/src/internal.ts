/** What the apps need. Not for users: these names change without notice. */
export { parseDuration } from './duration.ts';
export type { ReadReportsOptions } from './registry/entry.ts';
export type { StoredOptions } from './registry/records.ts';
export { sortByTime } from './sort/sort-by-time.ts';
export type { StreamService } from './stream-service.ts';
