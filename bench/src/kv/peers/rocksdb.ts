/** npm's `rocksdb`: RocksDB 6.17 behind leveldown's callbacks. */
import { type OpenStore, type Visit, WRITE_BUFFER_BYTES } from '@moraine/workloads';
import { requireInstalled } from './packages.ts';

type Callback<T = void> = (error: Error | null | undefined, result: T) => void;

interface LevelDown {
  open(options: object, done: Callback): void;
  put(key: string, value: string, options: object, done: Callback): void;
  batch(): { put(key: string, value: string): void; write(done: Callback): void };
  get(key: string, options: object, done: Callback<string>): void;
  getMany(keys: string[], options: object, done: Callback<(string | undefined)[]>): void;
  iterator(options: object): {
    next(done: (error: Error | null | undefined, key: string | undefined, value: string) => void): void;
    end(done: Callback): void;
  };
  compactRange(from: string, to: string, done: Callback): void;
  close(done: Callback): void;
}

const AS_TEXT = { asBuffer: false };
const SCANNING = { keyAsBuffer: false, valueAsBuffer: false, highWaterMark: 2 ** 18, fillCache: true };

function promised<T>(call: (done: Callback<T>) => void): Promise<T> {
  return new Promise((resolve, reject) => call((error, result) => (error ? reject(error) : resolve(result))));
}

/** By callbacks throughout: a promise for each entry would be ours, and not the peer's cost. */
function visitAll(db: LevelDown, range: object, visit: Visit): Promise<void> {
  return promised<void>((done) => {
    const iterator = db.iterator({ ...range, ...SCANNING });
    iterator.next(function onEntry(error, key, value) {
      if (error) return done(error);
      if (key === undefined) return iterator.end(done);
      visit(key, value);
      iterator.next(onEntry);
    });
  });
}

export const openRocksdb: OpenStore = async (path, { cacheBytes }) => {
  const db = requireInstalled<(path: string) => LevelDown>('rocksdb')(path);
  const options = { cacheSize: cacheBytes, compression: false, writeBufferSize: WRITE_BUFFER_BYTES };
  await promised<void>((done) => db.open({ ...options, maxFileSize: WRITE_BUFFER_BYTES }, done));
  return {
    put: (key, value) => promised<void>((done) => db.put(key, value, {}, done)),
    putDurably: (key, value) => promised<void>((done) => db.put(key, value, { sync: true }, done)),
    putMany(keys, values) {
      const batch = db.batch();
      for (let i = 0; i < keys.length; i++) batch.put(keys[i], values[i]);
      return promised<void>((done) => batch.write(done));
    },
    get: (key) => promised<string>((done) => db.get(key, AS_TEXT, done)),
    getMany: (keys) => promised<(string | undefined)[]>((done) => db.getMany(keys, AS_TEXT, done)),
    scan: (visit) => visitAll(db, {}, visit),
    range: (gte, limit, visit) => visitAll(db, { gte, limit }, visit),
    compact: () => promised<void>((done) => db.compactRange('0', ':', done)),
    close: () => promised<void>((done) => db.close(done)),
  };
};
