import type { EventBatch } from '@moraine/rdf';
import { SortedMap } from '@moraine/sparql';

/** A point in the order in which things happen. A time's boundary, such as a close, has order -1, before its events. */
export interface Position {
  time: number;
  /** Counts events by arrival. */
  order: number;
}

export function isAtOrBefore(time: number, order: number, position: Position): boolean {
  return time < position.time || (time === position.time && order <= position.order);
}

/** Events of one batch that follow each other both by arrival and by time. Its position is that of the one `at`. */
export interface Run extends Position {
  readonly stream: string;
  readonly batch: EventBatch;
  at: number;
  end: number;
}

/** Holds events until the watermark has reached them, and gives them out in time order. A late event's time here is the watermark's. */
export class EventQueue {
  /** Of the events that wait. Whoever adds or lengthens a run counts them in. */
  quads = 0;
  readonly #runs = new SortedMap<Run, undefined>(undefined, (a, b) => a.time - b.time || a.order - b.order);

  get first(): Run | undefined {
    return this.#runs.minKey();
  }

  /** A run may still grow at its end. Only a run's first event may be late. */
  add(run: Run): Run {
    this.#runs.set(run, undefined);
    return run;
  }

  /**
   * Takes events off the first run, for as long as they are the earliest and `take` asks for more.
   * It may itself move the run on, to an event that is at or before `last`.
   */
  drainFirst(take: (run: Run, last: Position) => boolean, limit: Position): void {
    const run = this.#runs.minKey() as Run;
    this.#runs.delete(run);
    const first = run.at;
    const rival = this.#runs.minKey();
    const last = rival && isAtOrBefore(rival.time, rival.order, limit) ? rival : limit;
    for (let wantsMore = true; wantsMore && run.at < run.end && isAtOrBefore(run.time, run.order, last); ) {
      wantsMore = take(run, last);
      run.order++;
      if (++run.at < run.end) run.time = run.batch.times[run.at];
    }
    this.quads -= run.batch.starts[run.at] - run.batch.starts[first];
    if (run.at < run.end) this.#runs.set(run, undefined);
  }

  /** How many events of a stream are at or before a position. */
  countThrough(stream: string, position: Position): number {
    let count = 0;
    for (const { stream: own, batch, at, end, time, order } of this.#runs.keys()) {
      for (let i = at; own === stream && i < end; i++)
        count += Number(isAtOrBefore(i === at ? time : batch.times[i], order + i - at, position));
    }
    return count;
  }
}
