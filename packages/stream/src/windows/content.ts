import type { TermHolder } from '@moraine/rdf/internal';
import { Rows, RowTable, resized } from '@moraine/sparql';
import type { SlotList } from './slot-list.ts';
import { RECORD, SHOWN, TripleTable } from './triple-table.ts';

/** The triples of a window's events, as a set. A copy of a triple is held from its arrival, and shown for part of that time. */
export class WindowContent implements TermHolder {
  /** The number of triples shown. */
  size = 0;
  /** The triples that came to be shown and ceased to be, since the last evaluation. */
  readonly changes = new Rows(3);
  readonly #triples = new TripleTable();
  /** Per triple, when a copy was last shown. */
  #shownAt = new Float64Array(0);
  #showings = 0;

  /** The number of triples that have a copy held. */
  get held(): number {
    return this.#triples.size;
  }

  /** Holds a copy of the triple of each quad from `first` up to `end`, and adds their slots to `list`. */
  hold(quads: Int32Array, first: number, end: number, list: SlotList): void {
    const triples = this.#triples;
    let to = list.extend(end - first);
    const { slots } = list;
    for (let at = 4 * first; at < 4 * end; at += 4) slots[to++] = triples.hold(quads[at], quads[at + 1], quads[at + 2]);
  }

  show({ slots, length }: SlotList): void {
    const { records, capacity } = this.#triples;
    if (this.#shownAt.length < capacity) this.#shownAt = resized(this.#shownAt, capacity);
    const shownAt = this.#shownAt;
    const showings = this.#showings;
    this.#showings += length;
    for (let i = 0; i < length; i++) {
      shownAt[slots[i]] = showings + i;
      const at = slots[i] * RECORD;
      if (records[at + SHOWN]++ === 0) this.#noteChange(records, at, 1);
    }
  }

  /** Lets go of copies. Call it after `show`, so that a triple which is replaced by a copy of itself is no change. */
  drop({ slots, length }: SlotList, wereShown = true): void {
    const { changes } = this;
    const { records } = this.#triples;
    for (let i = 0; i < length; i++) {
      const at = slots[i] * RECORD;
      if (wereShown && --records[at + SHOWN] === 0) this.#noteChange(records, at, -1);
      this.#triples.release(slots[i]);
    }
    // Where evaluations are rare, most changes cancel out.
    if (changes.length > 4 * this.#triples.capacity) new RowTable(3).addAll(changes).copyTo(changes.clear());
  }

  /** The triples that are shown, the one that was last shown last. */
  shown(): Rows {
    const { records } = this.#triples;
    const slots = Array.from({ length: this.#triples.end }, (_, slot) => slot).filter(
      (slot) => records[slot * RECORD + SHOWN] > 0,
    );
    const rows = new Rows(3);
    for (const slot of slots.sort((a, b) => this.#shownAt[a] - this.#shownAt[b]))
      rows.appendCopy(records, slot * RECORD, 1);
    return rows;
  }

  markTerms(inUse: Uint8Array): void {
    this.#triples.markTerms(inUse);
    this.changes.markTerms(inUse);
  }

  #noteChange(records: Int32Array, from: number, weight: 1 | -1): void {
    const at = this.changes.append(weight);
    const { cells } = this.changes;
    cells[at] = records[from];
    cells[at + 1] = records[from + 1];
    cells[at + 2] = records[from + 2];
    this.size += weight;
  }
}
