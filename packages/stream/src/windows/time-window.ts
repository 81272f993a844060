import type { LiveShape } from '../rspql/window-clause.ts';
import { CloseQueue } from './close-queue.ts';
import { WindowContent } from './content.ts';
import { SlotList } from './slot-list.ts';
import type { Window } from './window.ts';

/** On arrival each triple is filed under the close at which it leaves, so a slide touches only what enters and leaves. */
export class TimeWindow implements Window {
  readonly content = new WindowContent();
  accepted = 0;
  lastOccupiedClose = Number.NEGATIVE_INFINITY;
  readonly #range: number;
  readonly #step: number;
  readonly #firstClose: number;
  readonly #origin: number;
  readonly #leaving = new CloseQueue();
  readonly #entering = new SlotList();
  /** The close at which those enter. */
  #entry = Number.POSITIVE_INFINITY;
  #lastEntry = Number.NEGATIVE_INFINITY;
  #lastExit = Number.NEGATIVE_INFINITY;

  constructor({ range, step, firstClose }: Extract<LiveShape, { type: 'time' }>) {
    this.#range = range;
    this.#step = step;
    this.#firstClose = firstClose ?? Number.NEGATIVE_INFINITY;
    this.#origin = firstClose ?? 0;
  }

  get oldestTime(): number {
    return this.#leaving.firstClose - this.#step - this.#range;
  }

  get nextClosedChange(): number {
    return Math.min(this.#entry, this.#leaving.firstClose);
  }

  get nextOpenChange(): number {
    return this.#entering.length > 0 ? Number.NEGATIVE_INFINITY : this.#leaving.firstClose - this.#step;
  }

  misses(time: number, watermark: number): boolean {
    return this.closeAfter(time) <= Math.min(watermark, time + this.#range);
  }

  accept(quads: Int32Array, first: number, end: number, time: number, now: number): boolean {
    // Most events enter and leave with the one before them, which spares two divisions.
    if (now >= this.#lastEntry || now < this.#lastEntry - this.#step) this.#lastEntry = this.closeAfter(now);
    const expiry = time + this.#range;
    if (expiry >= this.#lastExit || expiry < this.#lastExit - this.#step) this.#lastExit = this.closeAfter(expiry);
    const entry = this.#lastEntry;
    const exit = this.#lastExit;
    if (entry >= exit) return false;
    const entering = this.#entering;
    const before = entering.length;
    this.content.hold(quads, first, end, entering);
    this.#leaving.at(exit).append(entering, before);
    this.#entry = entry;
    this.lastOccupiedClose = Math.max(this.lastOccupiedClose, exit - this.#step);
    return false;
  }

  alikeUntil(time: number): number {
    return Math.min(this.closeAfter(time), this.closeAfter(time + this.#range) - this.#range);
  }

  closeAfter(time: number): number {
    return Math.max(this.#firstClose, this.#origin + (Math.floor((time - this.#origin) / this.#step) + 1) * this.#step);
  }

  showClosed(close: number): void {
    this.content.show(this.#entering);
    this.#entering.clear();
    this.#entry = Number.POSITIVE_INFINITY;
    for (let slots = this.#leaving.takeDue(close); slots; slots = this.#leaving.takeDue(close))
      this.content.drop(slots);
  }

  showOpen(now: number): void {
    this.showClosed(this.closeAfter(now));
  }
}
