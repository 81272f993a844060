import type { EventBatch } from '@moraine/rdf';

/** One piece of input. All that a query reports follows from these and their order, so replaying them repeats it. */
export type Input =
  | {
      readonly type: 'events';
      readonly stream: string;
      readonly batch: EventBatch;
      readonly from: number;
      readonly to: number;
    }
  | { readonly type: 'advance'; readonly stream: string; readonly time: number }
  /** The stream has been silent for the idle timeout of one timeline. */
  | { readonly type: 'idle'; readonly stream: string; readonly timeline: number }
  | { readonly type: 'close'; readonly stream: string };

/** What one call brought. */
export interface Arrival {
  /** Its place in the journal. */
  readonly sequence: number;
  readonly inputs: readonly Input[];
}

export function allEventsOf(stream: string, batch: EventBatch): Input {
  return { type: 'events', stream, batch, from: 0, to: batch.eventCount };
}
