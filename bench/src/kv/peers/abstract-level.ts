/** classic-level, which is LevelDB, and @nxtedition/rocksdb. Both have abstract-level's interface. */
import { BATCH, type OpenStore, type Store, type Visit, WRITE_BUFFER_BYTES } from '@moraine/workloads';
import { FetchedPackage, requireInstalled } from './packages.ts';

interface ChainedBatch {
  put(key: string, value: string): unknown;
  write(options?: { sync: boolean }): Promise<void>;
}

interface Level extends Pick<Required<Store>, 'get' | 'getMany' | 'close'> {
  open(): Promise<void>;
  put(key: string, value: string, options?: { sync: boolean }): Promise<void>;
  batch(): ChainedBatch;
  iterator(options: object): { nextv(size: number): Promise<[string, string][]>; close(): Promise<void> };
}

type Constructor<Db> = new (path: string, options: object) => Db;

/** Without these, `nextv` stops at 16 KiB, and scans leave the cache empty. */
const SCANNING = { highWaterMarkBytes: 2 ** 18, fillCache: true };

async function visitAll(db: Level, range: object, limit: number, visit: Visit): Promise<void> {
  const iterator = db.iterator({ ...range, ...SCANNING });
  for (let left = limit; left > 0; ) {
    const entries = await iterator.nextv(Math.min(left, BATCH));
    if (entries.length === 0) break;
    for (const entry of entries) visit(entry[0], entry[1]);
    left -= entries.length;
  }
  await iterator.close();
}

function commonCalls(db: Level): Store {
  return {
    put: (key, value) => db.put(key, value),
    putDurably(key, value) {
      const batch = db.batch();
      batch.put(key, value);
      return batch.write({ sync: true });
    },
    putMany(keys, values) {
      const batch = db.batch();
      for (let i = 0; i < keys.length; i++) batch.put(keys[i], values[i]);
      return batch.write();
    },
    get: (key) => db.get(key),
    getMany: (keys) => db.getMany(keys),
    scan: (visit) => visitAll(db, {}, Infinity, visit),
    range: (gte, limit, visit) => visitAll(db, { gte, limit }, limit, visit),
    close: () => db.close(),
  };
}

interface ClassicLevel extends Level {
  getSync(key: string): string | undefined;
  compactRange(from: string, to: string): Promise<void>;
}

export const openClassicLevel: OpenStore = async (path, { cacheBytes }) => {
  const { ClassicLevel } = requireInstalled<{ ClassicLevel: Constructor<ClassicLevel> }>('classic-level');
  const db = new ClassicLevel(path, {
    cacheSize: cacheBytes,
    compression: false,
    writeBufferSize: WRITE_BUFFER_BYTES,
    maxFileSize: WRITE_BUFFER_BYTES,
  });
  await db.open();
  return { ...commonCalls(db), getSync: (key) => db.getSync(key), compact: () => db.compactRange('0', ':') };
};

/** Its README is that of the package it was forked from, so its own calls are known from its source only. */
interface RocksLevel extends Level {
  batch(): ChainedBatch & { _merge(key: string, operand: string): void };
  _getManySync(keys: string[], options: object): (string | undefined)[];
  querySync(options: object): { rows: string[] };
}

export const NXTEDITION = new FetchedPackage<{ RocksLevel: Constructor<RocksLevel> }>('@nxtedition/rocksdb', '12.2.12');

const AS_TEXT = { keyEncoding: 'utf8', valueEncoding: 'utf8', fillCache: true };

export const openNxtedition: OpenStore = async (path, { cacheBytes, merges }) => {
  const db = new (NXTEDITION.require().RocksLevel)(path, {
    cacheSize: cacheBytes,
    compression: false,
    walCompression: false,
    parallelism: 4,
    ...(merges && { mergeOperator: 'stringappend' }),
  });
  await db.open();
  return {
    ...commonCalls(db),
    merge(key, operand) {
      const batch = db.batch();
      batch._merge(key, operand);
      return batch.write();
    },
    getSync: (key) => db._getManySync([key], AS_TEXT)[0],
    range(gte, limit, visit) {
      const { rows } = db.querySync({ gte, limit, ...AS_TEXT });
      for (let i = 0; i < rows.length; i += 2) visit(rows[i], rows[i + 1]);
    },
  };
};
