/** Shares what is being fetched, and keeps the latest answers up to a total weight. */
export class Recent<Value> {
  readonly #entries = new Map<string, { value: Promise<Value>; weight: number }>();
  #room: number;

  constructor(capacity: number) {
    this.#room = capacity;
  }

  get(key: string, weight: number, fetch: () => Promise<Value>): Promise<Value> {
    const known = this.#entries.get(key);
    if (known) return known.value;
    const value = fetch();
    value.catch(() => this.#drop(key));
    for (const oldest of this.#entries.keys()) {
      if (this.#room >= weight) break;
      this.#drop(oldest);
    }
    this.#entries.set(key, { value, weight });
    this.#room -= weight;
    return value;
  }

  #drop(key: string): void {
    this.#room += this.#entries.get(key)?.weight ?? 0;
    this.#entries.delete(key);
  }
}
