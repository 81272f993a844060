import { compareStrings, SortedMap } from '@moraine/sparql';
import type { Entry, KeySink, Keyspace } from './keyspace.ts';
import type { KeyRange } from './layout.ts';

/** `null` for a key that is deleted. */
type Changes = SortedMap<string, string | null>;

/** Changes that are not yet written, laid over the stored keys. */
export class PendingKeys implements Keyspace, KeySink {
  readonly changes: Changes;
  readonly #stored: Keyspace;

  constructor(stored: Keyspace, changes: Changes = new SortedMap(undefined, compareStrings)) {
    this.#stored = stored;
    this.changes = changes;
  }

  /** The changes as they are now, over `stored`. It takes constant time. */
  frozenOver(stored: Keyspace): Keyspace {
    return new PendingKeys(stored, this.changes.clone());
  }

  set(key: string, value: string | undefined): void {
    this.changes.set(key, value ?? null);
  }

  get(key: string): string | undefined {
    const changed = this.changes.get(key);
    return changed === undefined ? this.#stored.get(key) : (changed ?? undefined);
  }

  getMany(keys: readonly string[]): (string | undefined)[] {
    return this.#stored.getMany(keys).map((stored, i) => {
      const changed = this.changes.get(keys[i]);
      return changed === undefined ? stored : (changed ?? undefined);
    });
  }

  *keys(range: KeyRange): Generator<string> {
    for (const [key] of this.entries(range)) yield key;
  }

  *entries(range: KeyRange): Generator<Entry> {
    const changes = this.changes.entries(range[0]);
    let change = changes.next();
    function* changesBefore(key: string): Generator<Entry> {
      for (; !change.done && compareStrings(change.value[0], key) < 0; change = changes.next())
        if (change.value[1] !== null) yield change.value as Entry;
    }
    for (const entry of this.#stored.entries(range)) {
      yield* changesBefore(entry[0]);
      if (change.done || change.value[0] !== entry[0]) yield entry;
    }
    yield* changesBefore(range[1]);
  }
}
