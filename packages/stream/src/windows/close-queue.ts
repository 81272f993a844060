import { SortedMap } from '@moraine/sparql';

/** Numbers filed under the window close at which they fall due. */
export class CloseQueue {
  readonly #buckets = new SortedMap<number, number[]>();
  // Events mostly come in order, so most go where the one before went.
  #lastClose = Number.NaN;
  #lastBucket: number[] = [];

  get firstClose(): number {
    return this.#buckets.minKey() ?? Number.POSITIVE_INFINITY;
  }

  /** The list for a close, to push to. */
  at(close: number): number[] {
    if (close !== this.#lastClose) {
      this.#lastClose = close;
      this.#lastBucket = this.#buckets.get(close) ?? [];
      this.#buckets.set(close, this.#lastBucket);
    }
    return this.#lastBucket;
  }

  /** Removes and gives the first list, if it is due by `time`. */
  takeDue(time: number): number[] | undefined {
    const close = this.firstClose;
    if (close > time) return undefined;
    const bucket = this.#buckets.get(close);
    this.#buckets.delete(close);
    if (close === this.#lastClose) this.#lastClose = Number.NaN;
    return bucket;
  }
}
