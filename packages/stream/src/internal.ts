/** What the apps need. Not for users: these names change without notice. */
export { parseDuration } from './duration.ts';
export { BASELINE_NAMESPACE } from './history/baseline.ts';
export { decodeBlock, encodeBlock } from './log/block.ts';
export { EventLog } from './log/event-log.ts';
export { checkStream } from './pack.ts';
export { checkReadReportsOptions, checkRegistration } from './registry/checks.ts';
export { compareRows, KEPT_REPORTS } from './registry/durable-queries.ts';
export type { ReadReportsOptions } from './registry/entry.ts';
export type { StoredOptions } from './registry/records.ts';
export type { ReportData } from './report.ts';
export type { Blueprint } from './runtime/blueprint.ts';
export { DrivenQuery, jsonOfReport, type ResumePoint, storedQuery } from './runtime/driven-query.ts';
export { sortByTime } from './sort/sort-by-time.ts';
export type { Stores } from './static/static-world.ts';
export type { StreamService } from './stream-service.ts';
export { type Arrival, allEventsOf, type Input } from './timeline/arrival.ts';
