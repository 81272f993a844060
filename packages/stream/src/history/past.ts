import type { EventLog } from '../log/event-log.ts';
import type { HistoricalShape, LiveShape } from '../rspql/window-clause.ts';
import type { HistoricalWindow } from '../runtime/blueprint.ts';
import { mergeByTime } from '../runtime/merge-by-time.ts';
import type { Arrival } from '../timeline/arrival.ts';

/** Where the past ends for a query. With the same values, it reads the same events again after a restart. */
export interface Present {
  readonly now: number;
  /** Blocks from this sequence on were stored after the query began. */
  readonly nextBlock: number;
}

export interface Span {
  readonly from: number;
  readonly to: number;
}

/** The event log as one query's historical windows see it. */
export class Past {
  readonly now: number;
  readonly #log: EventLog;
  readonly #nextBlock: number;

  constructor(log: EventLog, { now, nextBlock }: Present) {
    this.now = now;
    this.#log = log;
    this.#nextBlock = nextBlock;
  }

  /** Janus ignores the log's name. So a name that no stream has stands for them all. */
  streamsFor(name: string): string[] {
    const stored = this.#log.streamsBefore(this.#nextBlock);
    return stored.includes(name) ? [name] : stored;
  }

  /** All the time that the window ever covers, both ends included. */
  spanOf(shape: HistoricalShape): Span {
    return shape.type === 'fixed'
      ? { from: shape.start, to: shape.end }
      : { from: this.now - shape.offset, to: this.now - 1 };
  }

  lastSpanOf(shape: HistoricalShape): Span {
    const span = this.spanOf(shape);
    if (shape.type === 'fixed') return span;
    const from = span.from + Math.floor((shape.offset - 1) / shape.step) * shape.step;
    return { from, to: Math.min(span.to, from + shape.range - 1) };
  }

  /** The live window that, fed with the span's events, closes over the same ones. */
  asLive(shape: HistoricalShape): LiveShape {
    const { from, to } = this.spanOf(shape);
    const { range, step } = shape.type === 'sliding' ? shape : { range: to - from + 1, step: to - from + 1 };
    return { type: 'time', range, step, firstClose: from + range };
  }

  /** The stored events of each window, merged by time, as if they came on a stream named after the window. */
  async *replay(windows: readonly HistoricalWindow[]): AsyncGenerator<Arrival> {
    const sources = windows.flatMap(({ name, stream, shape }) =>
      this.streamsFor(stream).map((stored) => ({
        stream: name,
        batches: this.#log.read(stored, this.spanOf(shape), this.#nextBlock),
      })),
    );
    for await (const inputs of mergeByTime(sources)) yield { sequence: 0, inputs };
    yield { sequence: 0, inputs: windows.map(({ name }) => ({ type: 'close', stream: name })) };
  }

  async *eventsIn(stream: string, span: Span): ReturnType<EventLog['read']> {
    for (const stored of this.streamsFor(stream)) yield* this.#log.read(stored, span, this.#nextBlock);
  }
}
