/** How far event time has come for one query: the lowest, over its unfinished streams, of their highest time less the lateness. */
export class Watermark {
  value = Number.NEGATIVE_INFINITY;
  readonly #lateness: number;
  /** The highest time of each unfinished stream. */
  readonly #highest: Map<string, number>;
  #highestOfFinished = Number.NEGATIVE_INFINITY;

  constructor(streams: readonly string[], lateness: number) {
    this.#lateness = lateness;
    this.#highest = new Map(streams.map((stream) => [stream, Number.NEGATIVE_INFINITY]));
  }

  get allFinished(): boolean {
    return this.#highest.size === 0;
  }

  observe(stream: string, time: number): void {
    if (time <= (this.#highest.get(stream) as number)) return;
    this.#highest.set(stream, time);
    this.#update();
  }

  finish(stream: string): void {
    this.#highestOfFinished = Math.max(this.#highestOfFinished, this.#highest.get(stream) ?? Number.NEGATIVE_INFINITY);
    this.#highest.delete(stream);
    this.#update();
  }

  #update(): void {
    let lowest = this.allFinished ? this.#highestOfFinished : Number.POSITIVE_INFINITY;
    for (const highest of this.#highest.values()) lowest = Math.min(lowest, highest);
    this.value = lowest - this.#lateness;
  }
}
