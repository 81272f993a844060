import type { TermHolder } from '@moraine/rdf/internal';
import { Rows, RowTable, resized } from '@moraine/sparql';

const SUBJECT_AND_PREDICATE = Int32Array.of(0, 1);

/** The triples of a window's events, as a set. A copy of a triple is held from its arrival, and shown for part of that time. */
export class WindowContent implements TermHolder {
  /** The number of triples shown. */
  size = 0;
  /** The triples that came to be shown and ceased to be, since the last evaluation. */
  readonly changes = new Rows(3);
  /** A triple's weight is the number of its copies that are held. */
  readonly #triples = new RowTable(3, SUBJECT_AND_PREDICATE);
  #shownCopies = new Int32Array(0);
  /** Per triple, when a copy was last shown. */
  #shownAt = new Float64Array(0);
  #showings = 0;

  /** The number of triples that have a copy held. */
  get held(): number {
    return this.#triples.size;
  }

  /** Holds a copy of the triple of the quad at `quads[base]`, and gives its slot. */
  hold(quads: Int32Array, base: number): number {
    const slot = this.#triples.insert(quads, base);
    this.#triples.addAt(slot, 1);
    return slot;
  }

  show(slots: readonly number[]): void {
    const triples = this.#triples;
    if (this.#shownCopies.length < triples.capacity) {
      this.#shownCopies = resized(this.#shownCopies, triples.capacity);
      this.#shownAt = resized(this.#shownAt, triples.capacity);
    }
    for (let i = 0; i < slots.length; i++) {
      const slot = slots[i];
      this.#shownAt[slot] = this.#showings++;
      if (this.#shownCopies[slot]++ > 0) continue;
      this.changes.appendCopy(triples.cells, 3 * slot, 1);
      this.size++;
    }
  }

  /** Lets go of copies. Call it after `show`, so that a triple which is replaced by a copy of itself is no change. */
  drop(slots: readonly number[], wereShown = true): void {
    const { changes } = this;
    for (let i = 0; i < slots.length; i++) {
      const slot = slots[i];
      if (wereShown && --this.#shownCopies[slot] === 0) {
        changes.appendCopy(this.#triples.cells, 3 * slot, -1);
        this.size--;
      }
      this.#triples.addAt(slot, -1);
    }
    // Where evaluations are rare, most changes cancel out.
    if (changes.length > 4 * this.#triples.capacity) new RowTable(3).addAll(changes).copyTo(changes.clear());
  }

  /** The triples that are shown, the one that was last shown last. */
  shown(): Rows {
    const slots = Array.from({ length: this.#triples.end }, (_, slot) => slot).filter(
      (slot) => this.#shownCopies[slot] > 0,
    );
    const rows = new Rows(3);
    for (const slot of slots.sort((a, b) => this.#shownAt[a] - this.#shownAt[b]))
      rows.appendCopy(this.#triples.cells, 3 * slot, 1);
    return rows;
  }

  markTerms(inUse: Uint8Array): void {
    this.#triples.markTerms(inUse);
    this.changes.markTerms(inUse);
  }
}
