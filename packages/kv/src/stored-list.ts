import { show } from './checks.ts';
import { KvError } from './errors.ts';
import type { Family } from './family.ts';
import type { Input } from './family-options.ts';
import type { Transaction } from './transaction.ts';

export type Side = 'left' | 'right';

const VERSION = 1;

/** A list's elements have the numbers from `head` up to but not including `tail`. */
type Ends = [version: number, head: number, tail: number];

export interface ListFamilies<Value> {
  ends: Family<string, Ends>;
  elements: Family<[list: string, number: number], Value>;
}

// The lock on a list's ends covers its elements.
const UNTRACKED = { untracked: true };

function commonLength<T>(a: T[], b: T[]): number {
  const differs = a.findIndex((value, i) => i >= b.length || value !== b[i]);
  return differs < 0 ? a.length : differs;
}

/** One list within one transaction, by positions from 0. */
export class StoredList<Value> {
  readonly #transaction: Transaction;
  readonly #families: ListFamilies<Value>;
  readonly #name: string;
  #head: number;
  #tail: number;
  #changed = false;

  static async load<Value>(
    transaction: Transaction,
    families: ListFamilies<Value>,
    name: string,
    forUpdate: boolean,
  ): Promise<StoredList<Value>> {
    const ends = await transaction[forUpdate ? 'getForUpdate' : 'get'](families.ends, name);
    return new StoredList(transaction, families, name, ends ?? [VERSION, 0, 0]);
  }

  private constructor(
    transaction: Transaction,
    families: ListFamilies<Value>,
    name: string,
    [version, head, tail]: Ends,
  ) {
    if (version > VERSION) {
      const versions = `version ${version} of the list format, and this release reads version ${VERSION}`;
      throw new KvError('KV_NEWER_FORMAT', `The list ${show(name)} has ${versions}`);
    }
    this.#transaction = transaction;
    this.#families = families;
    this.#name = name;
    this.#head = head;
    this.#tail = tail;
  }

  get length(): number {
    return this.#tail - this.#head;
  }

  get(position: number): Promise<Value | undefined> {
    return this.#transaction.get(this.#families.elements, this.#keyAt(position));
  }

  async slice(start: number, end: number): Promise<Value[]> {
    if (end - start === 1) return [(await this.get(start)) as Value];
    return this.#transaction
      .values(this.#families.elements, { gte: this.#keyAt(start), lt: this.#keyAt(end) })
      .toArray();
  }

  set(position: number, value: Value): Promise<void> {
    this.#changed = true;
    return this.#transaction.put(this.#families.elements, this.#keyAt(position), value as Input<Value>, UNTRACKED);
  }

  async push(side: Side, values: Value[]): Promise<void> {
    for (const value of values) {
      if (side === 'left') this.#head--;
      else this.#tail++;
      await this.set(side === 'left' ? 0 : this.length - 1, value);
    }
  }

  /** In the order in which they come off. */
  async pop(side: Side, most: number): Promise<Value[]> {
    const count = Math.min(most, this.length);
    const start = side === 'left' ? 0 : this.length - count;
    const values = await this.slice(start, start + count);
    await this.drop(side, count);
    return side === 'left' ? values : values.reverse();
  }

  async drop(side: Side, count: number): Promise<void> {
    for (let left = count; left > 0; left--) {
      await this.#transaction.delete(
        this.#families.elements,
        this.#keyAt(side === 'left' ? 0 : this.length - 1),
        UNTRACKED,
      );
      if (side === 'left') this.#head++;
      else this.#tail--;
      this.#changed = true;
    }
  }

  /** Turns the elements `before` into `after`, leaving in place the longer of their common start and common end. */
  async replace(before: Value[], after: Value[]): Promise<void> {
    const atStart = commonLength(before, after);
    const atEnd = commonLength(before.toReversed(), after.toReversed());
    const side = atStart >= atEnd ? 'right' : 'left';
    const kept = Math.max(atStart, atEnd);
    await this.drop(side, before.length - kept);
    await this.push(side, (side === 'right' ? after : after.toReversed()).slice(kept));
  }

  /** Any change writes the ends, for that is what other threads' transactions conflict on. */
  async save(): Promise<void> {
    if (!this.#changed) return;
    const { ends } = this.#families;
    if (this.length === 0) await this.#transaction.delete(ends, this.#name);
    else await this.#transaction.put(ends, this.#name, [VERSION, this.#head, this.#tail]);
  }

  #keyAt(position: number): [string, number] {
    return [this.#name, this.#head + position];
  }
}
