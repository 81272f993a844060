import { WindowContent } from './content.ts';
import { SlotList } from './slot-list.ts';
import type { Window } from './window.ts';

const NO_SLOTS = new SlotList();

/** The events 1 to `size`, then those `step` further on, and so on. A window closes with its last event, and only when it is full. */
export class CountWindow implements Window {
  readonly content = new WindowContent();
  accepted = 0;
  readonly lastOccupiedClose = Number.NEGATIVE_INFINITY;
  readonly nextClosedChange = Number.POSITIVE_INFINITY;
  readonly #size: number;
  readonly #step: number;
  /** By their numbers, in order. */
  readonly #events = new Map<number, { slots: SlotList; time: number }>();
  #oldest = 1;
  #shownThrough = 0;

  constructor(size: number, step: number) {
    this.#size = size;
    this.#step = step;
  }

  get oldestTime(): number {
    return this.#events.get(this.#oldest)?.time ?? Number.POSITIVE_INFINITY;
  }

  get nextOpenChange(): number {
    return this.#events.size > 0 && this.#shownThrough < this.accepted
      ? Number.NEGATIVE_INFINITY
      : Number.POSITIVE_INFINITY;
  }

  /** It cannot be counted in its proper place any more. */
  misses(): boolean {
    return true;
  }

  accept(quads: Int32Array, first: number, end: number, _time: number, now: number): boolean {
    const slots = new SlotList();
    const last = this.#lastOfOpenWindow();
    if (this.accepted > last - this.#size) this.content.hold(quads, first, end, slots);
    if (this.#events.size === 0) [this.#oldest, this.#shownThrough] = [this.accepted, this.accepted - 1];
    this.#events.set(this.accepted, { slots, time: now });
    return this.accepted === last;
  }

  alikeUntil(time: number): number {
    return time;
  }

  closeAfter(): number {
    return Number.POSITIVE_INFINITY;
  }

  showClosed(): void {
    this.showOpen();
  }

  showOpen(): void {
    if (this.#events.size === 0) return;
    while (this.#shownThrough < this.accepted)
      this.content.show(this.#events.get(++this.#shownThrough)?.slots ?? NO_SLOTS);
    for (; this.#oldest <= Math.min(this.accepted, this.#lastOfOpenWindow() - this.#size); this.#oldest++) {
      this.content.drop(this.#events.get(this.#oldest)?.slots ?? NO_SLOTS);
      this.#events.delete(this.#oldest);
    }
  }

  /** The number of the event with which the earliest window that holds the latest one, or comes after it, closes. */
  #lastOfOpenWindow(): number {
    return this.#size + Math.ceil(Math.max(0, this.accepted - this.#size) / this.#step) * this.#step;
  }
}
