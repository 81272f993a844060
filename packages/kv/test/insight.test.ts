import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { RateLimiter } from '../src/index.ts';
import { afterThisTest, eventually, expectCode, fill, folder, inMemory, openAt, pad, sleep } from './support.ts';

function record(db, event) {
  const events = [];
  db.on(event, (details) => events.push(details));
  return events;
}

test('properties, tickers and histograms count what was done', async () => {
  const db = await inMemory({ statistics: true });
  await fill(db, db, 10);
  for (const i of [1, 2, 3]) db.getSync(pad(i));
  expect([db.property('rocksdb.estimate-num-keys'), db.property('rocksdb.nothing')]).toEqual(['10', undefined]);
  const { tickers, histograms } = db.statistics();
  expect(tickers).toMatchObject({ 'rocksdb.number.keys.written': 10, 'rocksdb.memtable.hit': 3 });
  expect(histograms['rocksdb.bytes.per.read']).toMatchObject({ count: 3, sum: 21, mean: 7, max: 7 });
  await expectCode(async () => (await inMemory()).statistics(), 'KV_UNSUPPORTED', /statistics: true/);
});

test('the use of the block cache is given by kind of entry', async () => {
  const db = await inMemory({ profile: 'memory-saver', blockCache: 2 ** 24 });
  await fill(db, db, 5000);
  await db.flush();
  await db.getMany([pad(1), pad(4999)]);
  const { capacity, kinds } = await db.cacheUsage();
  expect([capacity, kinds['data-block'].entries]).toEqual([2 ** 24, 2]);
  for (const kind of ['data-block', 'index-block', 'filter-block']) expect(kinds[kind].bytes).toBeGreaterThan(0);
});

test('approximate sizes follow the range', async () => {
  const db = await inMemory({ valueEncoding: 'buffer' });
  await fill(db, db, 1000, () => randomBytes(1000));
  await db.flush();
  const sizes = await Promise.all(
    [undefined, { lt: pad(300) }, { prefix: 'x' }, { gt: 'b', lt: 'a' }].map((range) => db.approximateSize(range)),
  );
  expect(sizes.map((size) => Math.round(size / 1e5))).toEqual([10, 3, 0, 0]);
});

test('flushes and compactions are events', async () => {
  const db = await openAt(folder());
  const [flushes, compactions] = [record(db, 'flush'), record(db, 'compaction')];
  const family = await db.openFamily('a', { valueEncoding: 'json' });
  for (const _ of [1, 2]) await fill(db, family, 10).then(() => family.flush());
  await family.compact();
  await eventually(() => compactions.length > 0);
  expect(flushes).toEqual(
    Array(2).fill({ family: 'a', entries: 10, file: expect.stringMatching(/\.sst$/), bytes: expect.any(Number) }),
  );
  expect(compactions[0]).toMatchObject({ family: 'a', inputLevel: 0, inputEntries: 20, outputEntries: 10 });
  await expectCode(() => db.on('flushed', () => {}), 'KV_INVALID_ARGUMENT', /'flush'/);
});

test('a stall holds writes back, while timers, reads and flushes go on', async () => {
  // Limiting reads slows compaction, and leaves flushes alone.
  const rateLimiter = new RateLimiter({ bytesPerSecond: 100, refillPeriod: 10, mode: 'reads' });
  const rocksdb = 'level0_file_num_compaction_trigger=2;level0_slowdown_writes_trigger=2;level0_stop_writes_trigger=2';
  const db = await openAt(folder(), {
    rateLimiter,
    valueEncoding: 'buffer',
    families: { default: { rocksdb }, other: {} },
  });
  const speedUp = () => Reflect.set(rateLimiter, 'bytesPerSecond', 1e9);
  afterThisTest(speedUp);
  const stalls = record(db, 'stall');
  await db.family('other').put('k', 'unflushed');
  for (const _ of [1, 2]) await fill(db, db, 100, () => randomBytes(1000)).then(() => db.flush());
  await eventually(() => stalls.length > 0);
  expect(stalls).toEqual([{ family: 'default', condition: 'stopped', previous: 'normal' }]);

  const writes = Promise.all([1, 2, 3].map((i) => db.put('stalled', Buffer.of(i)))).then(() => 'written');
  expect(await Promise.race([writes, sleep(100, 'held back')])).toBe('held back');
  await db.family('other').flush();
  expect([
    db.family('other').property('rocksdb.num-files-at-level0'),
    await db.has(pad(5)),
    await db.has('stalled'),
  ]).toEqual(['1', true, false]);
  speedUp();
  expect([await writes, await db.get('stalled')]).toEqual(['written', Buffer.of(3)]);
  await eventually(() => stalls.at(-1).condition === 'normal');
});

test('a background error is an event, and fails later writes but not reads', async () => {
  const db = await openAt(folder());
  const errors = record(db, 'backgroundError');
  await db.put('k', 'v');
  rmSync(db.path, { recursive: true });
  await expectCode(db.flush(), 'KV_IO', /No such file/);
  await eventually(() => errors.length > 0);
  expect(errors[0]).toMatchObject({ code: 'KV_IO', message: expect.stringContaining(db.path) });
  await expectCode(db.put('k', 'w'), 'KV_IO');
  expect(await db.get('k')).toBe('v');
  await db.close().catch(() => {});
});

test('a damaged table file is named by every kind of read', async () => {
  const path = folder();
  const first = await openAt(path, { compression: 'none' });
  await fill(first, first, 2000);
  await first.compact();
  await first.close();
  const table = readdirSync(path)
    .filter((name) => name.endsWith('.sst'))
    .sort()
    .at(-1);
  const bytes = readFileSync(join(path, table));
  bytes[bytes.indexOf('value 1000')] ^= 1;
  writeFileSync(join(path, table), bytes);

  const db = await openAt(path, { readOnly: true });
  for (const read of [() => db.get(pad(1000)), () => db.getMany([pad(1000)]), () => db.keys().toArray()]) {
    await expectCode(read, 'KV_CORRUPTION', new RegExp(table));
  }
  expect(await db.get(pad(1))).toBe('value 1');
});
