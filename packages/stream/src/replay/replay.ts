import { setTimeout } from 'node:timers/promises';
import { BatchBuilder, EventBatch } from '@moraine/rdf/internal';
import { yieldToEventLoop } from '@moraine/sparql';
import { spanOfBatch } from '../log/stream-record.ts';
import { checkTime } from '../pack.ts';
import type { ReadEvents } from './untimed.ts';

/** At a high rate, events go in groups of this many milliseconds' worth. */
const SHORTEST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 60_000;
/** A receiver that has stalled gets no flood afterwards. */
const MOST_CATCHING_UP_MS = 1000;

export interface ReplayOptions {
  /** Events per second. 0 is as fast as they are taken. */
  readonly rate: number;
  /** Starts again at the end, with the times moved on by the file's span, so that they are not late. */
  readonly loop: boolean;
  readonly signal: AbortSignal;
}

/** Gives a file's events at a steady rate. Those without a time get that of their turn. */
export async function* replay(
  read: () => AsyncIterable<ReadEvents>,
  { rate, loop, signal }: ReplayOptions,
): AsyncGenerator<EventBatch, void> {
  const pace = new Pace(rate, signal);
  for (let shift = 0; ; ) {
    let [first, last, events] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0];
    for await (const { batch, isTimed } of read()) {
      const span = spanOfBatch(batch);
      [first, last, events] = [Math.min(first, span.from), Math.max(last, span.to), events + batch.eventCount];
      checkTime(last + shift);
      for (let from = 0; from < batch.eventCount; ) {
        const to = from + (await pace.take(batch.eventCount - from));
        const now = Date.now();
        const isWhole = isTimed && shift === 0 && to - from === batch.eventCount;
        yield isWhole ? batch : part(batch, from, to, (time) => (isTimed ? time + shift : now));
        from = to;
      }
    }
    if (!loop || events === 0) return;
    const meanGap = Math.round((last - first) / Math.max(1, events - 1));
    shift += last - first + Math.max(1, meanGap);
  }
}

class Pace {
  readonly #perMillisecond: number;
  readonly #signal: AbortSignal;
  /** When the next event is due. */
  #due = performance.now();

  constructor(rate: number, signal: AbortSignal) {
    this.#perMillisecond = rate / 1000;
    this.#signal = signal;
  }

  /** Waits until events are due, and says how many: at least one, and at most `wanted`. */
  async take(wanted: number): Promise<number> {
    await yieldToEventLoop();
    for (let wait = this.#due - performance.now(); wait > 0; wait = this.#due - performance.now())
      await setTimeout(Math.min(Math.max(wait, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS), undefined, {
        signal: this.#signal,
      });
    this.#signal.throwIfAborted();
    if (this.#perMillisecond === 0) return wanted;
    const now = performance.now();
    this.#due = Math.max(this.#due, now - MOST_CATCHING_UP_MS);
    const count = Math.min(wanted, 1 + Math.max(0, Math.floor((now - this.#due) * this.#perMillisecond)));
    this.#due += count / this.#perMillisecond;
    return count;
  }
}

function part(batch: EventBatch, from: number, to: number, timeOf: (time: number) => number): EventBatch {
  const builder = new BatchBuilder();
  for (let event = from; event < to; event++) builder.copyEvent(batch, event);
  const { termList, ids, times, starts } = builder.finish();
  return new EventBatch(termList, ids, times.map(timeOf), starts);
}

/** Each event as timestamped N-Quads, a line for each of its quads. */
export function linesOfEvents({ terms, ids, times, starts }: EventBatch): string[] {
  return Array.from(times, (time, event) => {
    let lines = '';
    for (let at = 4 * starts[event]; at < 4 * starts[event + 1]; at += 4) {
      const graph = ids[at + 3] ? ` ${terms[ids[at + 3]]}` : '';
      lines += `${time} ${terms[ids[at]]} ${terms[ids[at + 1]]} ${terms[ids[at + 2]]}${graph} .\n`;
    }
    return lines;
  });
}
