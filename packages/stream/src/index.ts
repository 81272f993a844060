export type { ContinuousQuery } from './continuous-query.ts';
export { type EventSource, type RegisterOptions, StreamEngine } from './engine.ts';
export type { StoredStream, TimeSpan } from './log/event-log.ts';
export type { Events } from './pack.ts';
export type { Report, ReportJson } from './report.ts';
