import { expect, test } from '@jest/globals';
import { mergeOperators } from '../src/index.ts';
import { expectCode, fill, folder, inMemory, openAt, pad } from './support.ts';

test('a batch changes several families at once', async () => {
  const db = await inMemory({ families: { other: { valueEncoding: 'json' } } });
  const other = db.family('other');
  await fill(db, db, 5);
  const batch = db.batch().put(other, 'a', { n: 1 }).delete(db, pad(0)).deleteRange(db, pad(2), pad(4));
  expect([batch.length, await other.get('a')]).toEqual([3, undefined]);
  await batch.write({ sync: true });
  expect(await db.keys().toArray()).toEqual([pad(1), pad(4)]);
  expect(await other.get('a')).toEqual({ n: 1 });
});

test('save points nest, and a refused change leaves the batch as it was', async () => {
  const db = await inMemory();
  const batch = db.batch().put(db, 'a', '1').savePoint().put(db, 'b', '2').savePoint().put(db, 'c', '3');
  batch.popSavePoint().savePoint().delete(db, 'a').rollbackToSavePoint();
  await expectCode(() => batch.put(db, 'd', 4), 'KV_INVALID_VALUE', /key 'd' of family "default".*a string, not 4/);
  expect(batch.length).toBe(3);
  await batch.rollbackToSavePoint().put(db, 'e', '5').write();
  expect(await db.keys().toArray()).toEqual(['a', 'e']);
  await expectCode(() => batch.rollbackToSavePoint(), 'KV_INVALID_ARGUMENT', /No save point/);
  await expectCode(async () => batch.put(await inMemory(), 'a', 'b'), 'KV_INVALID_ARGUMENT', /not of this database/);
});

test('a batch can be refilled while its write is under way', async () => {
  const db = await inMemory();
  const batch = db.batch().put(db, 'a', '1');
  await Promise.all([
    batch.write({ sync: true }),
    batch.clear().put(db, 'b', '2').write(),
    batch.clear().write({ sync: true }),
  ]);
  expect(await db.entries().toArray()).toEqual([
    ['a', '1'],
    ['b', '2'],
  ]);
});

test('a backward range is refused, and the database stays writable', async () => {
  const db = await inMemory();
  await expectCode(db.deleteRange('b', 'a'), 'KV_INVALID_ARGUMENT', /ends before it starts/);
  await db.put('a', '1');
  await db.deleteRange('a', 'a');
  expect(await db.get('a')).toBe('1');
});

test('writes apply in the order of their calls, whichever way each takes', async () => {
  const db = await inMemory({ merge: mergeOperators.append });
  const large = 'x'.repeat(300_000);
  const ways = [
    (mark) => db.merge('log', mark),
    (mark) => db.merge('log', mark, { sync: true }),
    (mark) => db.merge('log', mark, { wal: false }),
    (mark) => db.batch().merge(db, 'log', mark).put(db, 'large', large).write(),
  ];
  const marks = Array.from({ length: 200 }, (_, i) => `${i},`);
  await Promise.all(marks.map((mark, i) => ways[(i * 7 + (i >> 3)) % 4](mark)));
  expect(await db.get('log')).toBe(marks.join(''));
});

test('concurrent sync writes share one fsync', async () => {
  const db = await openAt(folder(), { statistics: true });
  const syncs = () => db.statistics().tickers['rocksdb.wal.synced'];
  await Promise.all(Array.from({ length: 500 }, (_, i) => db.put(pad(i), 'v', { sync: true })));
  expect(syncs()).toBe(1);
  await db.put('plain', 'v');
  await db.put('synced', 'v', { sync: true });
  expect(syncs()).toBe(2);
  expect(await db.keys().toArray()).toHaveLength(502);
});

test('writes without the log skip it, and survive a clean close', async () => {
  const path = folder();
  const db = await openAt(path, { statistics: true });
  await db.put('a', '1', { wal: false });
  expect(db.statistics().tickers['rocksdb.wal.bytes']).toBe(0);
  await expectCode(db.put('a', '2', { wal: false, sync: true }), 'KV_INVALID_OPTION');
  await db.close();
  expect(await (await openAt(path)).get('a')).toBe('1');
});

test('of many putIfAbsent calls the first wins, in order with other writes', async () => {
  const db = await inMemory();
  const won = await Promise.all(Array.from({ length: 20 }, (_, i) => db.putIfAbsent('key', `${i}`)));
  expect([won.indexOf(true), won.lastIndexOf(true), await db.get('key')]).toEqual([0, 0, '0']);
  const calls = [db.delete('key', { sync: true }), db.putIfAbsent('key', 'again'), db.put('key', 'last')];
  expect([(await Promise.all(calls))[1], await db.get('key')]).toEqual([true, 'last']);
});

test('a single delete removes a key, and its misuse does not stop the database', async () => {
  const db = await inMemory({ families: { sums: { merge: mergeOperators.add } } });
  await db.batch().put(db, 'once', '1').put(db, 'mixed', '1').delete(db, 'mixed').singleDelete(db, 'mixed').write();
  await db.singleDelete('once');
  await db.compact();
  await db.put('after', '1');
  expect(await db.keys().toArray()).toEqual(['after']);
  await expectCode(db.family('sums').singleDelete('a'), 'KV_UNSUPPORTED', /merge operator/);
});

test('keys up to the limit work, and longer ones are refused', async () => {
  const db = await inMemory({ valueEncoding: 'buffer' });
  const longest = 'é'.repeat(2 ** 19);
  await db.put(longest, Buffer.of(1));
  expect(await db.get(longest)).toEqual(Buffer.of(1));
  await expectCode(db.get(`${longest}x`), 'KV_TOO_LARGE', /1 MiB/);
  await expectCode(db.put('a', Buffer.allocUnsafe(2 ** 28 + 1)), 'KV_TOO_LARGE', /256 MiB/);
});
