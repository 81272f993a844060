const ENTRY_BYTES = 64;

/** A cache of two generations: when the young one is full, the old one is dropped. A hit costs no bookkeeping. */
export class RecentMap<Key, Item> {
  readonly #generationBytes: number;
  #young = new Map<Key, Item>();
  #old = new Map<Key, Item>();
  #bytes = 0;

  constructor(mostBytes: number) {
    this.#generationBytes = mostBytes / 2;
  }

  get(key: Key): Item | undefined {
    return this.#young.get(key) ?? this.#old.get(key);
  }

  set(key: Key, item: Item, bytes: number): Item {
    this.#bytes += ENTRY_BYTES + bytes;
    if (this.#bytes > this.#generationBytes) [this.#old, this.#young, this.#bytes] = [this.#young, new Map(), 0];
    this.#young.set(key, item);
    return item;
  }
}
