import { noteWork } from '../execution/step-limit.ts';
import { MOST_ROWS_PER_KEY, NO_SLOT, RowTable } from './row-table.ts';
import { BATCH_ROWS, pick, resized } from './rows.ts';

/**
 * A multiset of rows that finds those which agree with a key, as a join needs it.
 * An unbound cell agrees with anything, so rows with one in their key are listed apart and compared one by one.
 * While every key is bound and has few rows, the table finds them by itself, and there are no lists.
 */
export class RowIndex {
  readonly rows: RowTable;
  /** The slots that the last call of `match` found. */
  matches = new Int32Array(MOST_ROWS_PER_KEY);
  /** Whether that call had to compare many rows one by one. */
  lastMatchWasLong = false;
  readonly #keyPositions: Int32Array;
  /** A key's weight is the number of rows in its list. */
  readonly #keys: RowTable;
  readonly #key: Int32Array;
  readonly #partialKey: Int32Array;
  #partialRows = 0;
  #hasLists = false;
  #firstOfKey = new Int32Array(0);
  /** Per row: its key's slot, and the rows before and after it in that key's list. */
  #links = new Int32Array(0);

  constructor(width: number, keyPositions: Int32Array) {
    this.rows = new RowTable(width, keyPositions);
    this.#keyPositions = keyPositions;
    this.#keys = new RowTable(keyPositions.length);
    this.#key = new Int32Array(keyPositions.length);
    this.#partialKey = new Int32Array(keyPositions.length);
  }

  get bytes(): number {
    return (
      this.rows.bytes +
      this.#keys.bytes +
      this.#firstOfKey.byteLength +
      this.#links.byteLength +
      this.matches.byteLength
    );
  }

  /** Changes a row's weight, and gives the slot that it has or had. */
  add(row: Int32Array, base: number, weight: number): number {
    const { rows } = this;
    const slot = rows.insert(row, base);
    if (rows.weights[slot] === 0) {
      if (!this.#hasLists && !(rows.isKeyed && this.#isBound(row, base))) this.#makeLists();
      if (this.#hasLists) this.#enlist(slot, pick(row, base, this.#keyPositions, this.#key));
    }
    if (rows.addAt(slot, weight) === 0 && this.#hasLists) this.#delist(slot);
    return slot;
  }

  /** Fills `matches` and gives their number. */
  match(key: Int32Array): number {
    if (!this.rows.isKeyed || isPartial(key)) return this.#matchByLists(key);
    this.lastMatchWasLong = false;
    return this.rows.findByKey(key, this.matches);
  }

  #isBound(row: Int32Array, base: number): boolean {
    const positions = this.#keyPositions;
    for (let i = 0; i < positions.length; i++) if (row[base + positions[i]] === 0) return false;
    return true;
  }

  #makeLists(): void {
    const { rows } = this;
    rows.giveUpKey();
    this.#hasLists = true;
    for (let slot = 0; slot < rows.end; slot++) {
      if (rows.weights[slot] !== 0)
        this.#enlist(slot, pick(rows.cells, slot * rows.width, this.#keyPositions, this.#key));
    }
  }

  #matchByLists(key: Int32Array): number {
    if (this.matches.length < this.rows.size) this.matches = new Int32Array(this.rows.capacity);
    let found = 0;
    const keyIsPartial = isPartial(key);
    const compared = keyIsPartial ? this.rows.end : this.#partialRows;
    this.lastMatchWasLong = compared > BATCH_ROWS;
    if (compared > 0) noteWork(compared);
    if (keyIsPartial) {
      for (let slot = 0; slot < this.rows.end; slot++) {
        if (this.rows.weights[slot] !== 0 && this.#agrees(slot, key)) this.matches[found++] = slot;
      }
      return found;
    }
    for (let slot = this.#first(key); slot !== NO_SLOT; slot = this.#links[3 * slot + 2]) this.matches[found++] = slot;
    if (this.#partialRows === 0) return found;
    for (let slot = this.#first(this.#partialKey); slot !== NO_SLOT; slot = this.#links[3 * slot + 2]) {
      if (this.#agrees(slot, key)) this.matches[found++] = slot;
    }
    return found;
  }

  #first(key: Int32Array): number {
    const keySlot = this.#keys.find(key, 0);
    return keySlot === NO_SLOT ? NO_SLOT : this.#firstOfKey[keySlot];
  }

  #agrees(slot: number, key: Int32Array): boolean {
    const { cells, width } = this.rows;
    return this.#keyPositions.every((position, i) => {
      const id = cells[slot * width + position];
      return id === key[i] || id === 0 || key[i] === 0;
    });
  }

  #enlist(slot: number, key: Int32Array): void {
    const keys = this.#keys;
    const partial = isPartial(key);
    if (partial) this.#partialRows++;
    const keySlot = keys.insert(partial ? this.#partialKey : key, 0);
    if (this.#firstOfKey.length < keys.capacity) this.#firstOfKey = resized(this.#firstOfKey, keys.capacity);
    if (this.#links.length < 3 * this.rows.capacity) this.#links = resized(this.#links, 3 * this.rows.capacity);
    const after = keys.addAt(keySlot, 1) === 1 ? NO_SLOT : this.#firstOfKey[keySlot];
    const links = this.#links;
    links[3 * slot] = keySlot;
    links[3 * slot + 1] = NO_SLOT;
    links[3 * slot + 2] = after;
    if (after !== NO_SLOT) links[3 * after + 1] = slot;
    this.#firstOfKey[keySlot] = slot;
  }

  #delist(slot: number): void {
    const keys = this.#keys;
    const links = this.#links;
    const keySlot = links[3 * slot];
    const before = links[3 * slot + 1];
    const after = links[3 * slot + 2];
    if (before === NO_SLOT) this.#firstOfKey[keySlot] = after;
    else links[3 * before + 2] = after;
    if (after !== NO_SLOT) links[3 * after + 1] = before;
    if (keys.width > 0 && keys.cells[keySlot * keys.width] === 0) this.#partialRows--;
    keys.addAt(keySlot, -1);
  }
}

function isPartial(key: Int32Array): boolean {
  for (let i = 0; i < key.length; i++) if (key[i] === 0) return true;
  return false;
}
