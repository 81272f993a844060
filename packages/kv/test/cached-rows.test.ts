import { randomBytes } from 'node:crypto';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { BlockCache, mergeOperators } from '../src/index.ts';
import { run } from './processes.ts';
import { eventually, expectCode, fill, folder, inMemory, openAt, pad, sleep } from './support.ts';

const rowsOf = async (db) => (await db.cacheUsage()).kinds.row;
const readsOf = (db) => db.statistics().tickers['rocksdb.number.keys.read'];

test('a second read of a key does not reach RocksDB, unless the cache keeps no rows', async () => {
  for (const [options, reads] of [
    [undefined, 1],
    [{ rows: false }, 3],
  ]) {
    const db = await inMemory({ statistics: true, blockCache: new BlockCache(2 ** 20, options) });
    await db.put('a', 'é');
    const before = readsOf(db);
    expect([db.getSync('a'), db.getSync('a'), await db.get('a')]).toEqual(['é', 'é', 'é']);
    expect(readsOf(db) - before).toBe(reads);
  }
  await expectCode(() => new BlockCache(1, { row: true }), 'KV_INVALID_OPTION', /"rows"/);
});

const KEYS = Array.from({ length: 300 }, (_, i) => String(i));
const aKey = fc.constantFrom(...KEYS);
// Some are too large to be kept. Many short ones fill the index before the ring.
const aLength = fc.oneof({ weight: 6, arbitrary: fc.nat(20) }, fc.nat(400), fc.integer({ min: 2030, max: 2060 }));
const somePairs = fc.array(fc.tuple(aKey, aLength), { maxLength: 200, size: 'max' });
const aStep = fc.tuple(
  fc.nat(2),
  fc.oneof(
    { weight: 4, arbitrary: fc.tuple(fc.constantFrom('put', 'put', 'merge', 'delete', 'load'), somePairs) },
    { weight: 8, arbitrary: fc.tuple(fc.constantFrom('get', 'getSync', 'getMany', 'getManySync'), somePairs) },
    fc.tuple(fc.constant('deleteRange'), fc.tuple(aKey, aKey)),
    fc.tuple(fc.constant('resize'), fc.constantFrom(0, 9000, 40_000, 2 ** 20)),
  ),
);

test('reads agree with a Map while the rows of two databases displace each other', async () => {
  let kept = 0;
  const property = fc.asyncProperty(fc.array(aStep, { minLength: 80, maxLength: 80 }), async (steps) => {
    const blockCache = new BlockCache(40_000);
    const options = { merge: mergeOperators.append };
    const [one, other] = [await inMemory({ blockCache, ...options }), await inMemory({ blockCache, ...options })];
    const places = [
      [one, one, new Map()],
      [one, await one.openFamily('second', options), new Map()],
      [other, other, new Map()],
    ];
    for (const [turn, [place, [action, given]]] of steps.entries()) {
      const [db, family, model] = places[place];
      if (action === 'resize') {
        blockCache.capacity = given;
      } else if (action === 'deleteRange') {
        const [from, to] = given.toSorted();
        await family.deleteRange(from, to);
        for (const key of KEYS) if (key >= from && key < to) model.delete(key);
      } else if (action.startsWith('get')) {
        const keys = given.map(([key]) => key);
        const read = () =>
          action.includes('Many') ? family[action](keys) : Promise.all(keys.map((key) => family[action](key)));
        const expected = JSON.stringify(keys.map((key) => model.get(key)));
        for (const _ of [1, 2]) expect(JSON.stringify(await read())).toBe(expected);
      } else {
        const entries = given.map(([key, length]) => [key, `${turn};`.repeat(length).slice(0, length)]);
        const batch = db.batch();
        for (const [key, value] of entries) {
          if (action !== 'load') batch[action](family, key, value);
          if (action === 'delete') model.delete(key);
          else model.set(key, (action === 'merge' ? (model.get(key) ?? '') : '') + value);
        }
        await (action === 'load' ? family.load(entries) : batch.write());
      }
      const { entries, bytes } = await rowsOf(db);
      expect(bytes).toBeLessThanOrEqual(blockCache.capacity / 2);
      kept = Math.max(kept, entries);
    }
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 6), numRuns: Number(process.env.RUNS ?? 6) });
  expect(kept).toBeGreaterThan(100);
}, 600_000);

test('rows and blocks together stay within the capacity', async () => {
  const blockCache = new BlockCache(2 ** 20);
  const db = await inMemory({ blockCache });
  await fill(db, db, 30_000, () => 'x'.repeat(100));
  await db.flush();
  for (let i = 0; i < 30_000; i++) db.getSync(pad(i));
  expect((await rowsOf(db)).bytes).toBeGreaterThan(0.4 * 2 ** 20);
  expect(blockCache.usage).toBeGreaterThan(0.9 * 2 ** 20);
  expect(blockCache.usage).toBeLessThanOrEqual(2 ** 20);
});

test('a snapshot neither sees newer rows nor leaves older ones', async () => {
  const db = await inMemory();
  await db.put('a', 'old');
  using snapshot = db.snapshot();
  await db.put('a', 'new');
  const readAll = async (at) => [db.getSync('a', at), ...(await db.getMany(['a'], at)), ...db.getManySync(['a'], at)];
  for (const _ of [1, 2]) {
    expect(await readAll({ snapshot })).toEqual(['old', 'old', 'old']);
    expect(await readAll({})).toEqual(['new', 'new', 'new']);
  }
});

test('a row expires', async () => {
  const db = await inMemory({ ttl: 300 });
  await db.put('a', '1');
  expect([db.getSync('a'), (await rowsOf(db)).entries]).toEqual(['1', 1]);
  await sleep(310);
  expect([db.getSync('a'), await db.getMany(['a'])]).toEqual([undefined, [undefined]]);
});

test('what a compaction filter changes is seen, even if the filter came after the read', async () => {
  const db = await inMemory();
  const family = await db.openFamily('a');
  await family.put('k', '');
  expect(family.getSync('k')).toBe('');
  await db.openFamily('a', { compactionFilter: { name: 'mark', filter: (_, value) => ({ value: `${value}!` }) } });
  for (const _ of [1, 2]) {
    await family.compact();
    expect([family.getSync('k')]).toEqual(await family.values().toArray());
  }
  expect(family.getSync('k')).toMatch(/^!!+$/);
});

test('what FIFO compaction deletes is gone', async () => {
  const db = await openAt(folder(), { valueEncoding: 'buffer', compaction: { fifo: { maxSize: 50_000 } } });
  await db.put('first', Buffer.of(1));
  expect(db.getSync('first')).toEqual(Buffer.of(1));
  for (const key of ['a', 'b', 'c']) await db.put(key, randomBytes(30_000)).then(() => db.flush());
  await eventually(() => db.getSync('first') === undefined);
});

test('threads that read beside a writer see each batch whole, and never an earlier one again', async () => {
  expect(JSON.parse(await run('read-beside-writer'))).toEqual([[], []]);
});
