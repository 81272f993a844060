import { Rows, RowTable, resized } from '@moraine/sparql';
import type { WindowDefinition } from '../rspql/window-clause.ts';
import type { InternedBatch } from '../runtime/interned-batch.ts';
import { CloseQueue } from './close-queue.ts';

/**
 * The content of a sliding window: the set of its events' triples.
 * On arrival each triple is filed under the close at which it enters and the one at which it leaves,
 * so a slide touches only those, and evaluation may lag behind arrival without changing a result.
 */
export class TimeWindow {
  readonly definition: WindowDefinition;
  /** The last close at which the window will hold any of the events seen so far. */
  lastOccupiedClose = Number.NEGATIVE_INFINITY;
  /** A triple's weight is the number of its copies that have yet to leave. */
  readonly #triples = new RowTable(3);
  /** Per slot, how many of those copies have entered. */
  #entered = new Int32Array(0);
  #size = 0;
  readonly #entering = new CloseQueue();
  readonly #leaving = new CloseQueue();
  readonly #changes = new Rows(3);

  constructor(definition: WindowDefinition) {
    this.definition = definition;
  }

  get isEmpty(): boolean {
    return this.#size === 0;
  }

  /** The next close at which an event enters or leaves. */
  get nextChange(): number {
    return Math.min(this.#entering.firstClose, this.#leaving.firstClose);
  }

  closeAfter(time: number): number {
    const { step } = this.definition;
    return (Math.floor(time / step) + 1) * step;
  }

  /** Puts an event into every window that holds its time and has not closed. Tells whether it missed any. */
  add({ times, starts, quads }: InternedBatch, event: number, watermark: number): boolean {
    const time = times[event];
    const first = this.closeAfter(time);
    const entry = first > watermark ? first : this.closeAfter(watermark);
    const exit = this.closeAfter(time + this.definition.range);
    if (entry < exit) {
      const entering = this.#entering.at(entry);
      const leaving = this.#leaving.at(exit);
      for (let quad = starts[event]; quad < starts[event + 1]; quad++) {
        const slot = this.#triples.insert(quads, 4 * quad);
        this.#triples.addAt(slot, 1);
        entering.push(slot);
        leaving.push(slot);
      }
      this.lastOccupiedClose = Math.max(this.lastOccupiedClose, exit - this.definition.step);
    }
    return entry > first && first < exit;
  }

  /** Slides to the latest close at or before `time`, and gives the triples that entered and left. */
  slideTo(time: number): Rows {
    const triples = this.#triples;
    const changes = this.#changes.clear();
    if (this.#entered.length < triples.capacity) this.#entered = resized(this.#entered, triples.capacity);
    const entered = this.#entered;
    // Entering first means that a triple which is replaced by a copy of itself is no change.
    for (let slots = this.#entering.takeDue(time); slots; slots = this.#entering.takeDue(time)) {
      for (const slot of slots) if (entered[slot]++ === 0) changes.appendCopy(triples.cells, 3 * slot, 1);
    }
    const gained = changes.length;
    for (let slots = this.#leaving.takeDue(time); slots; slots = this.#leaving.takeDue(time)) {
      for (const slot of slots) {
        if (--entered[slot] === 0) changes.appendCopy(triples.cells, 3 * slot, -1);
        triples.addAt(slot, -1);
      }
    }
    this.#size += gained - (changes.length - gained);
    return changes;
  }

  markTerms(inUse: Uint8Array): void {
    this.#triples.markTerms(inUse);
  }
}
