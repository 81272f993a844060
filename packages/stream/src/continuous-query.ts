import type { QueryForm, Report } from './report.ts';
import type { WindowContents } from './window-contents.ts';

/**
 * A running query. Iterate it, once, for its reports. The loop ends after the last report when all the query's
 * streams are closed, and throws if the query fails. Leaving the loop stops the query.
 */
export interface ContinuousQuery extends QueryDescription, AsyncIterable<Report>, AsyncDisposable {
  /** How many events came too late for a window. */
  readonly lateEvents: number;
  /** How many events were more than `maxJump` ahead, and were not followed there. */
  readonly eventsAhead: number;
  /** What a window shows now. It needs a name if there are several. */
  window(name?: string): WindowContents;
  /** Ends the query without closing its open windows. Reports that were already made can still be read. */
  stop(): Promise<void>;
}

export interface QueryDescription {
  /** The IRI after REGISTER. */
  readonly id: string;
  readonly form: QueryForm;
  /** The variables of a SELECT, without "?". */
  readonly variables: readonly string[];
  /** The streams whose new events it reads, and those whose stored ones it reads. */
  readonly streams: readonly string[];
  readonly loggedStreams: readonly string[];
  /** The IRIs that its triple patterns and paths have as predicates. */
  readonly predicates: readonly string[];
  /** Its windows and operators, a line each, and for each operator whether it is incremental or re-evaluated. */
  readonly plan: string;
}
