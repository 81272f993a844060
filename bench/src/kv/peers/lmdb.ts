/** A B-tree in a mapped file: its cache is the system's, and its reads hold the event loop while the disk is read. */
import type { OpenStore, Visit } from '@moraine/workloads';
import { requireInstalled } from './packages.ts';

interface Lmdb {
  put(key: string, value: string): Promise<boolean>;
  batch(writes: () => void): Promise<boolean>;
  get(key: string): string | undefined;
  getMany(keys: string[]): Promise<(string | undefined)[]>;
  getRange(options: object): Iterable<{ key: string; value: string }>;
  close(): Promise<void>;
}

export const openLmdb: OpenStore = async (path) => {
  const { open } = requireInstalled<{ open(options: object): Lmdb }>('lmdb');
  // `noSync` is the durability of the others: the system has the write, and the disk may not.
  const db = open({ path, encoding: 'string', noSync: true, useWritemap: true });
  const visitAll = (range: object, visit: Visit): void => {
    for (const { key, value } of db.getRange(range)) visit(key, value);
  };
  return {
    put: (key, value) => db.put(key, value),
    putMany: (keys, values) =>
      db.batch(() => {
        for (let i = 0; i < keys.length; i++) db.put(keys[i], values[i]);
      }),
    getSync: (key) => db.get(key),
    getMany: (keys) => db.getMany(keys),
    scan: (visit) => visitAll({}, visit),
    range: (start, limit, visit) => visitAll({ start, limit }, visit),
    close: () => db.close(),
  };
};
