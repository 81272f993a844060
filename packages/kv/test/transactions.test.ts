import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { mergeOperators } from '../src/index.ts';
import { expectCode, fill, folder, inMemory, openAt, pad, sleep } from './support.ts';

async function isWaiting(promise) {
  return Promise.race([promise.then(() => false), sleep(20).then(() => true)]);
}

describe.each(['pessimistic', 'optimistic'])('%s', (mode) => {
  test('commits across families on return, and rolls back on a throw', async () => {
    const db = await inMemory({ families: { other: {} } });
    const other = db.family('other');
    const write = async (tx, value) => {
      await tx.put(db, 'k', value);
      await tx.put(other, 'k', value);
      expect(await db.get('k')).not.toBe(value);
      return 'result';
    };
    expect(await db.transaction((tx) => write(tx, 'kept'), { mode, sync: true })).toBe('result');
    await expect(db.transaction((tx) => write(tx, 'lost').then(() => JSON.parse('{')), { mode })).rejects.toThrow(
      /JSON/,
    );
    await db.transaction((tx) => write(tx, 'lost').then(() => tx.rollback()), { mode });
    expect([await db.get('k'), await other.get('k')]).toEqual(['kept', 'kept']);
  });

  test('its reads see its own puts, deletes and merges', async () => {
    const db = await inMemory({ merge: mergeOperators.append });
    await fill(db, db, 400, () => 'old');
    using tx = db.beginTransaction({ mode });
    await Promise.all([
      tx.put(db, pad(1), 'put'),
      tx.delete(db, pad(2)),
      tx.merge(db, pad(3), '+'),
      tx.merge(db, 'new', '+'),
    ]);
    await Promise.all([tx.delete(db, pad(399)), tx.merge(db, pad(399), '+')]);
    expect([await tx.get(db, pad(3)), await tx.has(db, pad(2))]).toEqual(['old+', false]);
    expect(await tx.getMany(db, [0, 1, 2, 3].map(pad))).toEqual(['old', 'put', undefined, 'old+']);
    expect(await tx.values(db, { gte: pad(1), limit: 3 }).toArray()).toEqual(['put', 'old+', 'old']);
    expect([...tx.values(db, { reverse: true, limit: 3 })]).toEqual(['+', '+', 'old']);
    const keys = tx.keys(db);
    keys.seek(pad(2));
    expect((await keys.next()).value).toBe(pad(3));
    const inside = await tx.entries(db).toArray();
    await tx.commit();
    expect(await db.entries().toArray()).toEqual(inside);
    await expectCode(tx.get(db, 'a'), 'KV_CLOSED', /already been committed/);
  });

  test('save points undo writes', async () => {
    const db = await inMemory();
    using tx = db.beginTransaction({ mode });
    await Promise.all([
      tx.put(db, 'a', '1'),
      tx.savePoint(),
      tx.put(db, 'a', '2'),
      tx.savePoint(),
      tx.put(db, 'b', '2'),
    ]);
    await tx.popSavePoint();
    await tx.rollbackToSavePoint();
    expect(await tx.entries(db).toArray()).toEqual([['a', '1']]);
    await expectCode(tx.rollbackToSavePoint(), 'KV_INVALID_ARGUMENT');
    await tx.commit();
    expect(await db.entries().toArray()).toEqual([['a', '1']]);
  });

  test.each([
    ['a put of the same value', (db) => db.put('k', 'v')],
    ['a delete', (db) => db.delete('k')],
    ['a range deletion', (db) => db.deleteRange('a', 'z')],
    ['a compacted put', (db) => db.put('k', 'w').then(() => db.compact())],
    ['an ingested file', async (db) => db.ingest([(await db.writeSortedFile(join(folder(), 'f'), [['k', 'w']])).path])],
  ])('%s to a key that it read for update is a conflict', async (_, interfere) => {
    const db = await openAt(folder());
    await db.put('k', 'v');
    const tx = db.beginTransaction({ mode });
    await tx.getForUpdate(db, 'k');
    await tx.put(db, '~result', 'v');
    await interfere(db);
    await expectCode(tx.commit(), 'KV_CONFLICT');
    expect(await db.has('~result')).toBe(false);
  });

  test('other keys, plain reads and untracked writes cause no conflict', async () => {
    const db = await inMemory({ families: { other: {} } });
    const tx = db.beginTransaction({ mode });
    await Promise.all([
      tx.getForUpdate(db, 'k'),
      tx.get(db, 'read'),
      tx.put(db, 'untracked', 'mine', { untracked: true }),
    ]);
    await db.batch().put(db.family('other'), 'k', '').put(db, 'read', '').deleteRange(db, 'a', 'k').write();
    await db.transaction((other) => other.put(db, 'untracked', 'theirs'), { lockTimeout: 0 });
    await fill(db, db, 20_000);
    await fill(db, db.family('other'), 20_000);
    await tx.commit();
    expect(await db.get('untracked')).toBe('mine');
  });

  test.each([
    ['getForUpdate', false],
    ['getForUpdate', true],
    ['get', false],
  ])('100 of them on one key all finish and lose no update, with %s and sync %s', async (read, sync) => {
    const db = await openAt(folder(), { valueEncoding: 'json' });
    const increment = async (tx) => {
      const count = (await tx[read](db, 'count')) ?? 0;
      // Needs Node's thread pool, which waiting transactions must leave free.
      await readFile(join(db.path, 'CURRENT'));
      await tx.put(db, 'count', count + 1);
    };
    await Promise.all(Array.from({ length: 100 }, () => db.transaction(increment, { mode, sync })));
    expect(await db.get('count')).toBe(100);
  });

  test('transfers keep their total, as every read-only transaction sees it', async () => {
    const db = await inMemory({ valueEncoding: 'json' });
    await fill(db, db, 5, () => 100);
    const transfer = (from, to) => async (tx) => {
      await tx.put(db, from, (await tx.getForUpdate(db, from)) - 7);
      await sleep(1);
      await tx.put(db, to, (await tx.getForUpdate(db, to)) + 7);
    };
    const audit = async (tx) => {
      let total = 0;
      for (let i = 0; i < 5; i++) total += await sleep(2).then(() => tx.get(db, pad(i)));
      return total;
    };
    const transfers = Array.from({ length: 40 }, (_, i) =>
      db.transaction(transfer(pad(i % 5), pad((i * 3 + 1) % 5)), { mode }),
    );
    const audits = Array.from({ length: 10 }, (_, i) =>
      sleep(i * 5).then(() => db.transaction(audit, { readOnly: true })),
    );
    await Promise.all(transfers);
    expect([...(await Promise.all(audits)), await db.transaction(audit)]).toEqual(Array(11).fill(500));
  });

  test('an expired one cannot commit', async () => {
    const db = await inMemory();
    const slow = async (tx) => {
      await tx.put(db, 'k', 'late');
      await sleep(60);
    };
    await expectCode(db.transaction(slow, { mode, expiry: 30 }), 'KV_TRANSACTION_EXPIRED', /30 ms/);
    expect(await db.has('k')).toBe(false);
  });
});

test('with a snapshot it reads the state at its start; without, the latest', async () => {
  const db = await inMemory();
  const [fixed, latest, readOnly] = [{ snapshot: true }, {}, { readOnly: true }].map((options) =>
    db.beginTransaction(options),
  );
  await db.put('k', 'new');
  expect([await fixed.get(db, 'k'), await readOnly.keys(db).toArray(), await latest.get(db, 'k')]).toEqual([
    undefined,
    [],
    'new',
  ]);
  await expectCode(fixed.put(db, 'k', 'mine'), 'KV_CONFLICT', /key 'k'/);
  await expectCode(readOnly.put(db, 'k', 'mine'), 'KV_READ_ONLY');
});

test('shared locks go together, and an exclusive one waits for them all', async () => {
  const db = await inMemory();
  const [one, two, writer, late] = Array.from({ length: 4 }, () => db.beginTransaction());
  for (const reader of [one, two]) await reader.getForUpdate(db, 'k', { shared: true });
  const writing = writer.put(db, 'k', 'written');
  expect(await isWaiting(writing)).toBe(true);
  const reading = late.getForUpdate(db, 'k', { shared: true });
  await one.commit();
  expect([await isWaiting(writing), await isWaiting(reading)]).toEqual([true, true]);
  two.rollback();
  await writer.commit();
  expect(await reading).toBe('written');
});

test('a lock wait times out, and the transaction can go on', async () => {
  const db = await inMemory();
  using holder = db.beginTransaction();
  await holder.put(db, 'k', 'held');
  const waiter = db.beginTransaction({ lockTimeout: 20 });
  await expectCode(waiter.getForUpdate(db, 'k'), 'KV_LOCK_TIMEOUT', /key 'k'.*20 ms/);
  await waiter.put(db, 'other', 'v');
  await waiter.commit();
  expect(await db.keys().toArray()).toEqual(['other']);
});

test('a commit fails if a write that was not awaited does', async () => {
  const db = await inMemory();
  using holder = db.beginTransaction();
  await holder.put(db, 'k', 'held');
  const tx = db.beginTransaction({ lockTimeout: 5 });
  const outcomes = await Promise.allSettled([tx.put(db, 'half', 'v'), tx.put(db, 'k', 'v'), tx.commit()]);
  expect([outcomes[2].reason.code, await db.has('half')]).toEqual(['KV_LOCK_TIMEOUT', false]);
});

test('an expired holder loses its locks', async () => {
  const db = await inMemory();
  const holder = db.beginTransaction({ expiry: 200 });
  await holder.put(db, 'k', 'expired');
  await db.transaction((tx) => tx.put(db, 'k', 'next'));
  await expectCode(holder.commit(), 'KV_TRANSACTION_EXPIRED');
  expect(await db.get('k')).toBe('next');
});

test.each([
  [{}, 'KV_DEADLOCK'],
  [{ detectDeadlocks: false, lockTimeout: 20 }, 'KV_LOCK_TIMEOUT'],
])('a cycle of three with %j ends in %s', async (options, code) => {
  const db = await inMemory();
  const [a, b, c] = [{}, {}, options].map((own) => db.beginTransaction(own));
  await Promise.all([a.put(db, '1', 'a'), b.put(db, '2', 'b'), c.put(db, '3', 'c')]);
  const waits = [a.put(db, '2', 'a'), b.put(db, '3', 'b')];
  await expectCode(c.put(db, '1', 'c'), code);
  c.rollback();
  await Promise.all([...waits, b.commit(), a.commit()]);
  expect(await db.values().toArray()).toEqual(['a', 'a', 'b']);
});

test('two holders of a shared lock that both write are a deadlock', async () => {
  const db = await inMemory();
  const [a, b] = [db.beginTransaction(), db.beginTransaction()];
  for (const tx of [a, b]) await tx.getForUpdate(db, 'k', { shared: true });
  const upgrading = a.put(db, 'k', 'a');
  await expectCode(b.put(db, 'k', 'b'), 'KV_DEADLOCK');
  b.rollback();
  await upgrading;
});

test('retries run out, and closing ends a wait', async () => {
  const db = await inMemory();
  let runs = 0;
  const selfDefeating = (tx) => tx.put(db, 'k', 'v').then(() => db.put('k', `${++runs}`));
  await expectCode(db.transaction(selfDefeating, { retries: 2 }), 'KV_CONFLICT');
  expect(runs).toBe(3);

  await db.beginTransaction().put(db, 'k', 'held');
  const waiting = db.beginTransaction({ lockTimeout: Infinity }).put(db, 'k', 'v');
  expect(await isWaiting(waiting)).toBe(true);
  await Promise.all([db.close(), expectCode(waiting, 'KV_CLOSED')]);
});

test('a transaction older than the history of writes conflicts, and newer ones do not', async () => {
  const db = await inMemory();
  const old = db.beginTransaction();
  await old.put(db, 'k', 'old');
  await db.put('k', 'forgotten');
  for (let round = 0; round < 3; round++) {
    const batch = db.batch();
    for (let i = 0; i < 17_000; i++) batch.deleteRange(db, 'x', 'x');
    await batch.write();
  }
  await db.transaction((tx) => tx.put(db, 'new', 'v'), { retries: 0 });
  await expectCode(old.commit(), 'KV_CONFLICT');
});
