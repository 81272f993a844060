/** What the workloads ask of a database. Keys and values are strings, and a missing value is `undefined`. */

export const BATCH = 1000;
export const WRITE_BUFFER_BYTES = 2 ** 26;

export type Visit = (key: string, value: string) => void;

/** Nothing is compressed, and a write that resolved survives the process being killed. */
export interface StoreSettings {
  readonly cacheBytes: number;
  /** Whether `merge` is going to be called. */
  readonly merges: boolean;
}

/** A store leaves out the calls that it does not have, and then sits out the workloads that need them. */
export interface Store {
  put(key: string, value: string): Promise<unknown>;
  /** Resolves once it would survive a power cut. */
  putDurably?(key: string, value: string): Promise<unknown>;
  /** As one atomic batch. */
  putMany(keys: string[], values: string[]): Promise<unknown>;
  load?(entries: Iterable<[string, string]>): Promise<unknown>;
  /** Appends, with or without a comma. */
  merge?(key: string, operand: string): Promise<unknown>;

  get?(key: string): Promise<string | undefined>;
  getSync?(key: string): string | undefined;
  getMany(keys: string[]): Promise<(string | undefined)[]>;
  scan(visit: Visit): Promise<void> | void;
  /** A few entries from `from` on. */
  range(from: string, limit: number, visit: Visit): Promise<void> | void;

  compact?(): Promise<unknown>;
  close(): Promise<unknown>;
}

export type OpenStore = (path: string, settings: StoreSettings) => Promise<Store>;

export function isPending(result: unknown): result is Promise<unknown> {
  return typeof (result as Promise<unknown> | undefined)?.then === 'function';
}

/** The quicker of a store's ways to read one key. */
export function readOne(store: Store, key: string): Promise<string | undefined> | string | undefined {
  return store.getSync ? store.getSync(key) : store.get?.(key);
}
