/** Plain data, for a checkpoint. */
export interface StreamProgress {
  readonly stream: string;
  state: 'active' | 'idle' | 'finished';
  highest: number;
  /** A time beyond `maxJump`, which counts only if the next event is as far ahead. */
  suspect?: number;
}

export interface WatermarkState {
  readonly value: number;
  readonly eventsAhead: number;
  readonly streams: readonly StreamProgress[];
}

/** How far event time has come: the lowest of the active streams' highest times, less the lateness. It never goes back. */
export class Watermark {
  value = Number.NEGATIVE_INFINITY;
  /** Events that jumped ahead alone. */
  eventsAhead = 0;
  readonly #lateness: number;
  readonly #maxJump: number | undefined;
  #streams: readonly StreamProgress[];

  constructor(streams: readonly string[], lateness: number, maxJump: number | undefined) {
    this.#lateness = lateness;
    this.#maxJump = maxJump;
    this.#streams = [...new Set(streams)].map((stream) => ({
      stream,
      state: 'active',
      highest: Number.NEGATIVE_INFINITY,
    }));
  }

  get allFinished(): boolean {
    return this.#streams.every(({ state }) => state === 'finished');
  }

  /** Undefined for a stream that is not read, or not any more. */
  progressOf(stream: string): StreamProgress | undefined {
    return this.#streams.find((progress) => progress.stream === stream && progress.state !== 'finished');
  }

  observe(progress: StreamProgress, time: number): void {
    let trusted = time;
    if (this.#maxJump !== undefined) {
      const { suspect } = progress;
      const isAhead = time > progress.highest + this.#maxJump;
      if (isAhead) trusted = suspect === undefined ? progress.highest : Math.min(suspect, time);
      else if (suspect !== undefined) this.eventsAhead++;
      const farthest = Math.max(suspect ?? time, time);
      progress.suspect = isAhead && farthest > trusted + this.#maxJump ? farthest : undefined;
      if (progress.suspect === undefined && isAhead) trusted = farthest;
    }
    this.advance(progress, trusted);
  }

  advance(progress: StreamProgress, time: number): void {
    if (time <= progress.highest && progress.state === 'active') return;
    progress.highest = Math.max(progress.highest, time);
    this.setState(progress, 'active');
  }

  setState(progress: StreamProgress, state: StreamProgress['state']): void {
    progress.state = state;
    let lowestActive = Number.POSITIVE_INFINITY;
    let highest = Number.NEGATIVE_INFINITY;
    for (const stream of this.#streams) {
      if (stream.state === 'active') lowestActive = Math.min(lowestActive, stream.highest);
      highest = Math.max(highest, stream.highest);
    }
    this.value = Math.max(this.value, Math.min(lowestActive, highest) - this.#lateness);
  }

  save(): WatermarkState {
    return {
      value: this.value,
      eventsAhead: this.eventsAhead,
      streams: this.#streams.map((stream) => ({ ...stream })),
    };
  }

  restore({ value, eventsAhead, streams }: WatermarkState): void {
    this.value = value;
    this.eventsAhead = eventsAhead;
    this.#streams = streams.map((stream) => ({ ...stream }));
  }
}
