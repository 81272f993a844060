import type { EventBatch } from '@moraine/rdf';
import type { QueryDescription } from './continuous-query.ts';
import type { ReadReportsOptions, RegisteredQuery } from './registry/entry.ts';
import type { StoredOptions } from './registry/records.ts';
import type { ReportJson } from './report.ts';

/** What a server needs of streams and their queries, on one machine or on many. Queries behave as in `QueryRegistry`. */
export interface StreamService {
  /** Resolves when all of the batches are stored. A call that repeats a recent `requestId` stores nothing. */
  add(stream: string, batches: readonly EventBatch[], requestId?: string): Promise<void>;
  register(id: string, text: string, options: StoredOptions): Promise<RegisteredQuery>;
  list(): Promise<RegisteredQuery[]>;
  get(id: string): Promise<RegisteredQuery | undefined>;
  start(id: string): Promise<void>;
  stop(id: string): Promise<void>;
  delete(id: string): Promise<void>;
  reports(id: string, options: ReadReportsOptions): AsyncIterable<ReportJson>;
  explain(text: string, options: StoredOptions): QueryDescription;
  /** Running queries stay so, and go on at the next opening. */
  close(): Promise<void>;
}
