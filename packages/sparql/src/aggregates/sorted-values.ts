import { noteWork } from '../execution/step-limit.ts';
import { SortedMap } from '../sorted-map.ts';
import { orderTerms } from '../values/compare.ts';
import { checkStringLength, lexicalOf, string, type Value } from '../values/value.ts';
import type { Accumulator } from './accumulator.ts';

/** Keeps a group's values in order, so that the next one is at hand when the least or greatest leaves. */
abstract class SortedValues implements Accumulator {
  protected readonly copies = new SortedMap<Value, { count: number }>(undefined, orderTerms);

  update(value: Value, weight: number): void {
    const entry = this.copies.get(value);
    if (!entry) this.copies.set(value, { count: weight });
    else if (entry.count === -weight) this.copies.delete(value);
    else entry.count += weight;
  }

  abstract result(): Value | undefined;
}

export class Minimum extends SortedValues {
  result(): Value | undefined {
    return this.copies.minKey();
  }
}

export class Maximum extends SortedValues {
  result(): Value | undefined {
    return this.copies.maxKey();
  }
}

/** GROUP_CONCAT. SPARQL leaves the order open; a sorted one does not depend on how the values came. */
export class Concatenation extends SortedValues {
  readonly #separator: string;

  constructor(separator: string) {
    super();
    this.#separator = separator;
  }

  result(): Value | undefined {
    const entries = this.copies.toArray();
    if (entries.some(([value]) => value.kind === 'blank')) return undefined;
    const length = entries.reduce(
      (sum, [value, { count }]) => sum + (lexicalOf(value).length + this.#separator.length) * count,
      0,
    );
    checkStringLength(length);
    noteWork(length + entries.length * 16);
    const parts = entries.map(([value, { count }]) => (lexicalOf(value) + this.#separator).repeat(count));
    const text = parts.join('');
    return string(text.slice(0, text.length - this.#separator.length));
  }
}

/** A user's aggregate cannot take a value back, so it is run again over a group that has changed. */
export class Recomputed extends SortedValues {
  readonly #create: () => Accumulator;

  constructor(create: () => Accumulator) {
    super();
    this.#create = create;
  }

  result(): Value | undefined {
    const accumulator = this.#create();
    for (const [value, { count }] of this.copies.entries()) accumulator.update(value, count);
    return accumulator.result();
  }
}
