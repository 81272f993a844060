import { expect, test } from '@jest/globals';
import { mergeOperators } from '../src/index.ts';
import { entriesInFiles, eventually, expectCode, fill, folder, inMemory, openAt, sleep } from './support.ts';

const HOUR = 3_600_000;
const sum = { name: 'sum', merge: (existing, operands) => operands.reduce((a, b) => a + b, existing ?? 0) };
const operators = [
  ['native', mergeOperators.add],
  ['JavaScript', sum],
];

test('every read path hides an expired key before any compaction', async () => {
  const db = await inMemory({ ttl: HOUR });
  await db.batch().put(db, 'a', 'gone', { ttl: 1 }).put(db, 'b', 'here').put(db, 'c', 'gone', { ttl: 1 }).write();
  await db.flush();
  using snapshot = db.snapshot();
  await sleep(5);
  expect(entriesInFiles(db)).toBe(3);
  const missing = [await db.get('a'), db.getSync('a'), await db.get('a', { snapshot }), await db.expiresAt('a')];
  missing.push(...(await db.getMany(['a'])), ...db.getManySync(['a']), ...(await db.getManyAcross([[db, 'a']])));
  expect([missing, await db.has('a')]).toEqual([Array(7).fill(undefined), false]);
  expect([
    await db.entries().toArray(),
    await db.keys({ limit: 1 }).toArray(),
    [...db.values({ reverse: true, limit: 1 })],
  ]).toEqual([[['b', 'here']], ['b'], ['here']]);
  await db.transaction(async (tx) => {
    expect([await tx.get(db, 'a'), await tx.getForUpdate(db, 'a'), await tx.getMany(db, ['a'])]).toEqual([
      undefined,
      undefined,
      [undefined],
    ]);
    expect([await tx.has(db, 'a'), await tx.keys(db).toArray()]).toEqual([false, ['b']]);
  });
  expect(await db.putIfAbsent('a', 'again')).toBe(true);
});

test("the expiry is the family's or the key's own, and is remembered", async () => {
  const path = folder();
  const first = await openAt(path, { ttl: HOUR, families: { optional: { ttl: true }, plain: {} } });
  const before = Date.now();
  await first
    .batch()
    .put(first, 'family', '')
    .put(first, 'own', '', { ttl: 2 * HOUR })
    .put(first, 'never', '', { ttl: Infinity })
    .write();
  await first.family('optional').put('k', '');
  await expectCode(first.family('plain').put('k', '', { ttl: 5 }), 'KV_UNSUPPORTED', /ttl: true/);
  await expectCode(first.put('k', '', { ttl: 0 }), 'KV_INVALID_OPTION');
  await first.close();

  const db = await openAt(path);
  await db.put('later', '');
  const hoursLeft = async (key) => Math.floor(((await db.expiresAt(key)) - before) / HOUR);
  expect(await Promise.all(['family', 'own', 'never', 'later'].map(hoursLeft))).toEqual([1, 2, Infinity, 1]);
  expect(await db.family('optional').expiresAt('k')).toBe(Infinity);
});

test('compaction removes expired keys, also those that were only merged', async () => {
  const db = await inMemory({ ttl: 1, merge: mergeOperators.append });
  await fill(db, db, 100);
  await db.batch().merge(db, 'merged', 'x').put(db, 'kept', 'v', { ttl: HOUR }).write();
  await sleep(5);
  await db.compact();
  expect([entriesInFiles(db), await db.keys().toArray()]).toEqual([1, ['kept']]);
});

test('an idle family loses its expired data without any call', async () => {
  const db = await openAt(folder(), { ttl: 100, periodicCompaction: 1000 });
  const compactions = [];
  db.on('compaction', (event) => compactions.push(event));
  await fill(db, db, 100);
  await eventually(() => compactions.length > 0);
  expect(compactions[0]).toMatchObject({ inputEntries: 100, outputEntries: 0 });
});

test.each(operators)('a %s merge onto an expired value starts from nothing', async (_, merge) => {
  const db = await inMemory({ ttl: HOUR, valueEncoding: 'json', merge });
  await db.batch().put(db, 'put', 100, { ttl: 1 }).merge(db, 'merged', 100, { ttl: 1 }).write();
  await sleep(5);
  await db.batch().merge(db, 'put', 1).merge(db, 'merged', 1).write();
  for (const step of [() => {}, () => db.flush(), () => db.compact()]) {
    await step();
    expect(await db.getMany(['put', 'merged'])).toEqual([1, 1]);
  }
});

test.each(operators)(
  'a %s merge in time prolongs the value, even if a compaction sees only the value',
  async (_, merge) => {
    const db = await inMemory({ ttl: HOUR, valueEncoding: 'json', merge });
    await db.openFamily('default', {
      rocksdb: { disable_auto_compactions: true, level0_file_num_compaction_trigger: 2 },
    });
    await db.put('other', 0);
    await db.put('k', 0);
    await db.flush();
    await db.put('k', 100, { ttl: 1000 });
    await db.flush();
    await db.merge('k', 1);
    await sleep(1010);
    const compacted = new Promise((resolve) => db.once('compaction', resolve));
    await db.openFamily('default', { rocksdb: { level0_file_num_compaction_trigger: 2 } });
    await compacted;
    expect([await db.get('k'), db.property('rocksdb.num-entries-active-mem-table')]).toEqual([101, '1']);
  },
);

test('a transaction sees its own writes expire, and commits their expiry', async () => {
  const db = await inMemory({ ttl: true, merge: mergeOperators.add });
  await db.transaction(async (tx) => {
    await tx.put(db, 'short', 5, { ttl: 1 });
    await tx.put(db, 'long', 5, { ttl: HOUR });
    await sleep(5);
    expect(await tx.keys(db).toArray()).toEqual(['long']);
    await tx.merge(db, 'short', 1);
    expect(await tx.get(db, 'short')).toBe(1);
  });
  expect([await db.get('short'), await db.expiresAt('short')]).toEqual([1, Infinity]);
  expect(await db.expiresAt('long')).toBeLessThan(Date.now() + HOUR);
});
