import { expect, test } from '@jest/globals';
import { openLists } from '../src/lists.ts';
import { expectCode, folder, inMemory, openAt } from './support.ts';

test('the commands give the results of Redis', async () => {
  const db = await inMemory();
  const lists = await openLists(db);
  expect([
    await lists.rpushx('l', 'x'),
    await lists.rpush('l', 'c', 'a', 'd'),
    await lists.lpush('l', 'b', 'a'),
  ]).toEqual([0, 3, 5]);
  expect(await lists.lrange('l', 0, -1)).toEqual(['a', 'b', 'c', 'a', 'd']);
  expect([await lists.lindex('l', -1), await lists.lindex('l', 5), await lists.llen('l')]).toEqual(['d', undefined, 5]);
  expect([await lists.linsert('l', 'after', 'b', 'x'), await lists.linsert('l', 'before', 'no', 'x')]).toEqual([6, -1]);
  expect(await lists.lrem('l', -1, 'a')).toBe(1);
  await lists.lset('l', -2, 'C');
  expect(await lists.lmove('l', 'l', 'left', 'right')).toBe('a');
  await lists.ltrim('l', 1, 100);
  expect([await lists.rpop('l'), await lists.lpop('l', 9), await lists.lpop('l')]).toEqual([
    'a',
    ['x', 'C', 'd'],
    undefined,
  ]);
  await expectCode(lists.lset('l', 0, 'x'), 'KV_OUT_OF_RANGE', /'l' has 0 elements/);
  for (const name of ['lists', 'lists.ends']) expect(await db.family(name).keys().toArray()).toEqual([]);
});

test('lists and their encoding outlive a reopen, and a bad element undoes its whole command', async () => {
  const path = folder();
  const db = await openAt(path);
  const jobs = await openLists(db, 'jobs', { valueEncoding: 'json' });
  await jobs.rpush('due', { id: 1 }, { id: 2 }, { id: 1 });
  await expectCode(jobs.rpush('due', { id: 3 }, undefined), 'KV_INVALID_VALUE');
  await db.close();
  const again = await openLists(await openAt(path, { readOnly: true }), 'jobs');
  expect(await again.lrange('due', 0, -1)).toEqual([{ id: 1 }, { id: 2 }, { id: 1 }]);
});

test('concurrent moves in both directions lose and repeat nothing', async () => {
  const lists = await openLists(await inMemory());
  const items = Array.from({ length: 40 }, (_, i) => `${i}`);
  await Promise.all(items.map((item, i) => lists.rpush(i % 2 ? 'a' : 'b', item)));
  await Promise.all(
    Array.from({ length: 300 }, (_, i) => lists.lmove(...(i % 3 ? ['a', 'b'] : ['b', 'a']), 'left', 'right')),
  );
  expect([...(await lists.lrange('a', 0, -1)), ...(await lists.lrange('b', 0, -1))].sort()).toEqual(items.sort());
});

test('a push and a pop touch as many keys in a long list as in a short one', async () => {
  const db = await inMemory({ statistics: true });
  const lists = await openLists(db);
  const touched = () =>
    ['keys.read', 'keys.written', 'db.seek', 'db.next'].map(
      (name) => db.statistics().tickers[`rocksdb.number.${name}`],
    );
  const costs = [];
  for (const length of [3, 5000]) {
    await lists.rpush(`${length}`, ...Array(length).fill('x'));
    const before = touched();
    await lists.lpush(`${length}`, 'y');
    await lists.rpop(`${length}`);
    costs.push(touched().map((count, i) => count - before[i]));
  }
  expect(costs).toEqual([
    [3, 4, 0, 0],
    [3, 4, 0, 0],
  ]);
});

test('a newer list format, and a family that holds something else, are refused', async () => {
  const db = await inMemory({ families: { users: {} } });
  const lists = await openLists(db);
  await db.family('lists.ends').put('future', [2, 0, 1]);
  await expectCode(lists.llen('future'), 'KV_NEWER_FORMAT', /version 2/);
  await expectCode(openLists(db, 'users'), 'KV_INCOMPATIBLE');
});
