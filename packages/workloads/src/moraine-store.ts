import { BlockCache, mergeOperators, open } from '@moraine/kv';
import { BATCH, type Store, type StoreSettings, WRITE_BUFFER_BYTES } from './store.ts';

export async function openMoraine(path: string, { cacheBytes, merges }: StoreSettings, rows = true): Promise<Store> {
  const db = await open(path, {
    blockCache: new BlockCache(cacheBytes, { rows }),
    compression: 'none',
    writeBufferSize: WRITE_BUFFER_BYTES,
    merge: merges ? mergeOperators.append : undefined,
  });
  const batch = db.batch();
  return {
    put: (key, value) => db.put(key, value),
    putDurably: (key, value) => db.put(key, value, { sync: true }),
    putMany(keys, values) {
      batch.clear();
      for (let i = 0; i < keys.length; i++) batch.put(db, keys[i], values[i]);
      return batch.write();
    },
    load: (entries) => db.load(entries),
    merge: (key, operand) => db.merge(key, operand),
    get: (key) => db.get(key),
    getSync: (key) => db.getSync(key),
    getMany: (keys) => db.getMany(keys),
    async scan(visit) {
      using iterator = db.entries();
      for (let entries = await iterator.nextMany(BATCH); entries.length > 0; entries = await iterator.nextMany(BATCH))
        for (const entry of entries) visit(entry[0], entry[1]);
    },
    range(from, limit, visit) {
      for (const entry of db.entries({ gte: from, limit })) visit(entry[0], entry[1]);
    },
    compact: () => db.compact(),
    close: () => db.close(),
  };
}
