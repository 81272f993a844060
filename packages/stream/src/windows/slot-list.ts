import { resized } from '@moraine/sparql';

const NONE = new Int32Array(0);

/** Slots of a window's triples. Unlike an array, it keeps its room when emptied, and the collector never copies it. */
export class SlotList {
  length = 0;
  /** Extending may replace the array. */
  slots = NONE;

  /** Adds places for the caller to fill, and gives the first. */
  extend(count: number): number {
    const first = this.length;
    this.length += count;
    if (this.length > this.slots.length) this.slots = resized(this.slots, Math.max(this.length, first + (first >> 1)));
    return first;
  }

  /** Adds another list's slots from `first` on. */
  append({ slots: from, length }: SlotList, first = 0): void {
    const at = this.extend(length - first) - first;
    const { slots } = this;
    for (let i = first; i < length; i++) slots[at + i] = from[i];
  }

  /** It lets go of room that a burst has left. */
  clear(): this {
    if (this.slots.length > 2 * this.length + 64) this.slots = NONE;
    this.length = 0;
    return this;
  }
}
