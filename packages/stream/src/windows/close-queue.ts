import { SortedMap } from '@moraine/sparql';
import { SlotList } from './slot-list.ts';

/** Slots filed under the window close at which they fall due. */
export class CloseQueue {
  readonly #buckets = new SortedMap<number, SlotList>();
  // Events mostly come in order, so most go where the one before went.
  #lastClose = Number.NaN;
  #lastBucket = new SlotList();
  /** The last list that was taken, for its room. */
  #spare: SlotList | undefined;

  get firstClose(): number {
    return this.#buckets.minKey() ?? Number.POSITIVE_INFINITY;
  }

  /** The list for a close, to add to. */
  at(close: number): SlotList {
    if (close !== this.#lastClose) {
      this.#lastClose = close;
      this.#lastBucket = this.#buckets.get(close) ?? this.#newBucket();
      this.#buckets.set(close, this.#lastBucket);
    }
    return this.#lastBucket;
  }

  /** Removes and gives the first list, if it is due by `time`. It is good until the next call of `at`. */
  takeDue(time: number): SlotList | undefined {
    const close = this.firstClose;
    if (close > time) return undefined;
    const bucket = this.#buckets.get(close);
    this.#buckets.delete(close);
    if (close === this.#lastClose) this.#lastClose = Number.NaN;
    this.#spare = bucket;
    return bucket;
  }

  #newBucket(): SlotList {
    const bucket = this.#spare?.clear() ?? new SlotList();
    this.#spare = undefined;
    return bucket;
  }
}
