import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { eventually, expectCode, fill, folder, inMemory, openAt, pad } from './support.ts';

test.each([{}, { rocksdb: 'max_open_files=20' }, { blockCache: 0 }])(
  'every read finds cold data, with %j',
  async (options) => {
    const path = folder();
    const first = await openAt(path);
    await fill(first, first, 3000);
    await first.put('empty', '');
    await first.compact();
    await first.close();

    const db = await openAt(path, options);
    expect(await db.get(pad(7))).toBe('value 7');
    expect(await db.has(pad(900))).toBe(true);
    expect(db.getSync(pad(1500))).toBe('value 1500');
    expect(await db.getMany([pad(2999), 'none', pad(2000), 'empty', pad(2999)])).toEqual([
      'value 2999',
      undefined,
      'value 2000',
      '',
      'value 2999',
    ]);
    expect(db.getManySync([pad(2500), 'none'])).toEqual(['value 2500', undefined]);
    expect([await db.get('empty'), await db.get('none'), await db.has('none')]).toEqual(['', undefined, false]);
  },
);

test('values of any size come back whole, and stay so after other reads', async () => {
  const db = await inMemory({ valueEncoding: 'buffer' });
  const values = [0, 1, 127, 128, 2 ** 20, 2 ** 20 + 1, 3e6].map((size, i) => Buffer.alloc(size, i + 1));
  for (const [i, value] of values.entries()) await db.put(`${i}`, value);
  for (const read of [values.map((_, i) => db.getSync(`${i}`)), await db.values().toArray()]) {
    expect(read.map((value, i) => value.equals(values[i]))).toEqual(values.map(() => true));
  }
});

test('getManyAcross reads several families through MultiGet', async () => {
  const db = await inMemory({ statistics: true, families: { json: { valueEncoding: 'json' } } });
  const json = db.family('json');
  await db.batch().put(db, 'k', 'text').put(json, 'k', { a: 1 }).write();
  const keys = [
    [json, 'k'],
    [db, 'k'],
    [json, 'none'],
  ];
  expect(await db.getManyAcross(keys)).toEqual([{ a: 1 }, 'text', undefined]);
  expect(db.statistics().tickers).toMatchObject({
    'rocksdb.number.keys.read': 0,
    'rocksdb.number.multiget.keys.read': 3,
  });
  expect(await db.getManyAcross([])).toEqual([]);
});

test('a snapshot keeps its state on every read path, through compaction', async () => {
  const db = await inMemory();
  await db.put('a', 'old');
  const snapshot = db.snapshot();
  await db.batch().delete(db, 'a').put(db, 'b', 'new').write();
  await db.compact();
  expect([await db.get('a', { snapshot }), db.getSync('a', { snapshot }), await db.has('b', { snapshot })]).toEqual([
    'old',
    'old',
    false,
  ]);
  expect(await db.getMany(['a', 'b'], { snapshot })).toEqual(['old', undefined]);
  const begun = db.entries({ snapshot });
  snapshot.close();
  expect(await begun.toArray()).toEqual([['a', 'old']]);
  await expectCode(db.get('a', { snapshot }), 'KV_CLOSED');
  await expectCode(db.get('a', { snapshot: (await inMemory()).snapshot() }), 'KV_INVALID_OPTION', /another database/);
});

test('an iterator sees the state at its creation', async () => {
  const db = await inMemory();
  await db.put('a', '1');
  const iterator = db.keys();
  await db.put('b', '2');
  expect(await iterator.toArray()).toEqual(['a']);
});

test.each([{}, { prefixLength: 1 }])(
  'ranges and seeks agree with filtering a sorted array, with %j',
  async (options) => {
    const db = await inMemory({ keyEncoding: 'buffer', ...options });
    const aKey = fc.array(fc.constantFrom(0, 1, 0xfe, 0xff), { maxLength: 3 }).map((bytes) => Buffer.from(bytes));
    const keys = [...new Set(fc.sample(aKey, { seed: 1, numRuns: 80 }).map((key) => key.toString('hex')))].sort();
    for (const [i, key] of keys.entries()) {
      await db.put(Buffer.from(key, 'hex'), key);
      if (i % 15 === 0) await db.flush();
    }
    const aRange = fc.record(
      { prefix: aKey, gt: aKey, gte: aKey, lt: aKey, lte: aKey, reverse: fc.boolean(), limit: fc.nat(40) },
      { requiredKeys: [] },
    );
    const sparse = fc
      .tuple(aRange, fc.subarray(['prefix', 'gt', 'gte', 'lt', 'lte'], { minLength: 2 }))
      .map(([range, drop]) => Object.fromEntries(Object.entries(range).filter(([name]) => !drop.includes(name))));
    const meets = {
      prefix: (a, b) => a.startsWith(b),
      gt: (a, b) => a > b,
      gte: (a, b) => a >= b,
      lt: (a, b) => a < b,
      lte: (a, b) => a <= b,
    };
    const property = fc.asyncProperty(sparse, fc.option(aKey), fc.boolean(), async (range, target, sync) => {
      const within = (key, conditions) =>
        Object.keys(meets).every((name) => !conditions[name] || meets[name](key, conditions[name].toString('hex')));
      const expected = keys.filter(
        (key) => within(key, range) && within(key, { [range.reverse ? 'lte' : 'gte']: target }),
      );
      if (range.reverse) expected.reverse();
      const iterator = db.values(range);
      if (target) iterator.seek(target);
      expect(sync ? [...iterator] : await iterator.toArray()).toEqual(expected.slice(0, range.limit));
    });
    await fc.assert(property, { seed: 2, numRuns: 1500 });
  },
);

test('long scans cross chunks in both directions, and seek while reading ahead', async () => {
  const db = await inMemory();
  await fill(db, db, 30_000);
  const all = Array.from({ length: 30_000 }, (_, i) => pad(i));
  const seen = [];
  for await (const [key] of db.entries()) seen.push(key);
  expect(seen).toEqual(all);
  expect(await db.keys({ reverse: true, limit: 20_001 }).toArray()).toEqual(all.slice(-20_001).reverse());

  using iterator = db.keys();
  expect(await iterator.nextMany(12_000)).toEqual(all.slice(0, 12_000));
  iterator.seek(pad(5));
  expect(await Promise.all([iterator.next(), iterator.next()])).toEqual(
    [5, 6].map((i) => ({ done: false, value: pad(i) })),
  );
  iterator.seek('z');
  expect((await iterator.next()).done).toBe(true);
  iterator.seek(pad(29_999));
  expect(await iterator.nextMany()).toEqual([pad(29_999)]);
});

test('leaving a loop frees the iterator', async () => {
  const db = await inMemory();
  await fill(db, db, 100);
  const iterator = db.entries();
  await db.flush();
  const pinnedVersions = () => Number(db.property('rocksdb.num-live-versions'));
  expect(pinnedVersions()).toBe(2);
  for await (const _ of iterator) break;
  await eventually(() => pinnedVersions() === 1);
});

test('a prefix scan skips files by their prefix filters', async () => {
  const db = await inMemory({ prefixLength: 4, statistics: true });
  for (const prefixes of [
    ['aaaa', 'zzzz'],
    ['aaab', 'mmmm', 'zzzy'],
  ]) {
    for (const prefix of prefixes) await db.put(`${prefix}:1`, '');
    await db.flush();
  }
  expect(await db.keys({ prefix: 'mmmm:' }).toArray()).toEqual(['mmmm:1']);
  const { tickers } = db.statistics();
  // RocksDB 8 counts this under another name.
  expect(tickers['rocksdb.bloom.filter.prefix.useful'] + (tickers['rocksdb.non.last.level.seek.filtered'] ?? 0)).toBe(
    1,
  );
  expect(await db.keys({ prefix: 'aaa' }).toArray()).toEqual(['aaaa:1', 'aaab:1']);
});

test.each([
  ['get', (db) => db.get('a')],
  ['put', (db) => db.put('a', 'b')],
  ['putIfAbsent', (db) => db.putIfAbsent('a', 'b')],
  ['an empty scan', (db) => db.keys({ gt: 'b', lt: 'a' }).toArray()],
  ['an empty transaction', (db) => db.transaction(() => {})],
])('a loop of %s lets timers run', async (_, call) => {
  const db = await inMemory();
  let fired = false;
  setTimeout(() => {
    fired = true;
  }, 1);
  for (let i = 0; i < 200_000 && !fired; i++) await call(db);
  expect(fired).toBe(true);
});
