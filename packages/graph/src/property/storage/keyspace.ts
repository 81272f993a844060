/** The graph's two column families as one sorted space of keys, in which a key's first character tells its family. */
import type { Database, Family, Snapshot } from '@moraine/kv';
import type { KeyRange } from './layout.ts';

const NAMES = { records: 'moraine.graph.records', indexes: 'moraine.graph.indexes' };

export interface GraphFamilies {
  readonly records: Family<string, string>;
  /** Keys without values. They are only ever scanned. */
  readonly indexes: Family<string, string>;
}

/** They are made by the first write, so that opening and reading a database never changes it. */
export async function createFamilies(db: Database): Promise<GraphFamilies> {
  return {
    indexes: await db.openFamily(NAMES.indexes, { bloomBitsPerKey: 0 }),
    records: await db.openFamily(NAMES.records, {}),
  };
}

export function existingFamilies(db: Database): GraphFamilies | undefined {
  if (!db.listFamilies().includes(NAMES.records)) return undefined;
  return { records: db.family(NAMES.records), indexes: db.family(NAMES.indexes) };
}

export function familyOf(families: GraphFamilies, key: string): Family<string, string> {
  return '#ev'.includes(key[0]) ? families.records : families.indexes;
}

export type Entry = readonly [key: string, value: string];

/** A range lies within one first character. */
export interface Keyspace {
  get(key: string): string | undefined;
  /** Of records only. */
  getMany(keys: readonly string[]): (string | undefined)[];
  keys(range: KeyRange): Iterable<string>;
  entries(range: KeyRange): Iterable<Entry>;
}

/** Takes changes. A value of `undefined` deletes. */
export interface KeySink {
  set(key: string, value: string | undefined): void;
}

export const NO_KEYS: Keyspace = {
  get: () => undefined,
  getMany: (keys) => keys.map(() => undefined),
  keys: () => [],
  entries: () => [],
};

export function storedKeys(families: GraphFamilies, snapshot: Snapshot | undefined): Keyspace {
  const options = snapshot && { snapshot };
  return {
    get: (key) => families.records.getSync(key, options),
    getMany: (keys) =>
      keys.length === 1 ? [families.records.getSync(keys[0], options)] : families.records.getManySync(keys, options),
    keys: ([gte, lt]) => familyOf(families, gte).keys({ gte, lt, snapshot }),
    entries: ([gte, lt]) => familyOf(families, gte).entries({ gte, lt, snapshot }),
  };
}
