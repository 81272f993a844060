/** It gives bytes, which are decoded here. It has no setting for the size of its cache, and no compression. */
import { BATCH, type OpenStore, type Visit, WRITE_BUFFER_BYTES } from '@moraine/workloads';
import { FetchedPackage } from './packages.ts';

interface Entries {
  on(event: 'data', listener: (entry: { key: Buffer; value: Buffer }) => void): Entries;
  on(event: 'close' | 'error', listener: (error?: unknown) => void): Entries;
}

interface RocksDb {
  ready(): Promise<void>;
  put(key: string, value: string): Promise<void>;
  write(options: object): { tryPut(key: string, value: string): void; flush(): Promise<void> };
  get(key: string): Promise<Buffer | null>;
  read(options: object): { get(key: string): Promise<Buffer | null>; tryFlush(): void };
  iterator(options: object): Entries;
  compactRange(): Promise<void>;
  close(): Promise<void>;
}

export const ROCKSDB_NATIVE = new FetchedPackage<new (path: string, options: object) => RocksDb>(
  'rocksdb-native',
  '3.18.1',
);

const decode = (bytes: Buffer | null): string | undefined => bytes?.toString();

function visitAll(entries: Entries, visit: Visit): Promise<void> {
  return new Promise((resolve, reject) => {
    entries.on('data', ({ key, value }) => visit(key.toString(), value.toString()));
    entries.on('error', reject).on('close', () => resolve());
  });
}

export const openRocksdbNative: OpenStore = async (path) => {
  const db = new (ROCKSDB_NATIVE.require())(path, {
    writeBufferSize: WRITE_BUFFER_BYTES,
    tableBlockSize: 4096,
    // As with the others, indexes and filters then stay in memory beside the cache.
    tableCacheIndexAndFilterBlocks: false,
  });
  await db.ready();
  return {
    put: (key, value) => db.put(key, value),
    putMany(keys, values) {
      const batch = db.write({ capacity: keys.length, autoDestroy: true });
      for (let i = 0; i < keys.length; i++) batch.tryPut(keys[i], values[i]);
      return batch.flush();
    },
    get: (key) => db.get(key).then(decode),
    async getMany(keys) {
      const batch = db.read({ capacity: keys.length, autoDestroy: true });
      const values = keys.map((key) => batch.get(key));
      batch.tryFlush();
      return (await Promise.all(values)).map(decode);
    },
    scan: (visit) => visitAll(db.iterator({ capacity: BATCH }), visit),
    // With room for one more, it knows after one read that the range has ended.
    range: (gte, limit, visit) => visitAll(db.iterator({ gte, limit, capacity: limit + 1 }), visit),
    compact: () => db.compactRange(),
    close: () => db.close(),
  };
};
