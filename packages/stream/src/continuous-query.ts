import type { Report } from './report.ts';

/**
 * A registered query. Iterate it, once, for its reports. The loop ends after the last report when all the query's
 * streams are closed, and throws if the query fails. Leaving the loop stops the query.
 */
export interface ContinuousQuery extends AsyncIterable<Report>, AsyncDisposable {
  /** The IRI after REGISTER. */
  readonly id: string;
  /** The selected variables, without "?". */
  readonly variables: readonly string[];
  /** The IRIs of the streams that it reads. */
  readonly streams: readonly string[];
  /** The IRIs that its triple patterns have as predicates. */
  readonly predicates: readonly string[];
  /** How many events came after a window that holds their time had closed. */
  readonly lateEvents: number;
  /** Ends the query without closing its open windows. Reports that were already made can still be read. */
  stop(): Promise<void>;
}
