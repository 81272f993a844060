import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { mergeOperators, RateLimiter } from '../src/index.ts';
import { entriesAt, filesIn, withBackups } from './backup-support.ts';
import { start } from './processes.ts';
import { eventually, expectCode, failure, openAt } from './support.ts';

test('backups are incremental, are listed, and restore by id or latest, after transactions too', async () => {
  const { root, db, backups, target } = await withBackups(500);
  const pay = (mode, amount) => db.transaction((tx) => tx.put(db, 'paid', amount), { mode });
  const [whole, part] = [[], []];
  await pay('optimistic', '1');
  const first = await backups.create(db, { metadata: 'größe\n1', onProgress: ({ bytes }) => whole.push(bytes) });
  const before = await db.entries().toArray();
  await pay('pessimistic', '2');
  await using open = db.beginTransaction();
  await open.put(db, 'uncommitted', 'x');
  const second = await backups.create(db, { onProgress: ({ bytes }) => part.push(bytes) });

  expect(whole.at(-1)).toBeGreaterThan(500_000);
  expect(part.at(-1)).toBeLessThan(30_000);
  expect(await backups.list()).toEqual([first, second]);
  expect(first).toMatchObject({ id: 1, metadata: 'größe\n1', problems: [] });
  expect(Math.abs(Date.now() - first.time.getTime())).toBeLessThan(60_000);

  expect(await backups.restore(target, { id: 1 })).toEqual(first);
  const sizes = filesIn(target).map((name) => statSync(join(target, name)).size);
  expect([sizes.length, sizes.reduce((a, b) => a + b)]).toEqual([first.files, first.size]);
  expect(await entriesAt(target)).toEqual(before);
  await backups.restore(join(root, 'new/latest'));
  expect(await entriesAt(join(root, 'new/latest'))).toEqual(await db.entries().toArray());
  await expectCode(backups.restore(join(root, 'x'), { id: 9 }), 'KV_NOT_FOUND', /no backup 9\. It has 1, 2/);
});

test('only a backup that flushes first has the writes that skipped the log', async () => {
  const { root, db, backups } = await withBackups(0);
  await db.put('unlogged', 'x', { wal: false });
  void db.put('not awaited', 'x', { sync: true });
  await backups.create(db, { flush: false });
  expect(filesIn(db.path, /sst$/)).toEqual([]);
  await backups.create(db);
  for (const id of [1, 2]) await backups.restore(join(root, `${id}`), { id });
  expect((await entriesAt(join(root, '1'))).map(([key]) => key)).toEqual(['not awaited']);
  expect((await entriesAt(join(root, '2'))).map(([key]) => key)).toEqual(['not awaited', 'unlogged']);
});

test('a restored database has its encodings, operators, expiry times and blobs', async () => {
  const { root, backups, target } = await withBackups(0);
  const families = { hits: { merge: mergeOperators.add }, big: { blobs: true, valueEncoding: 'msgpack', ttl: 1e9 } };
  const db = await openAt(join(root, 'rich'), { families });
  await db.family('big').put('a', { text: 'x'.repeat(10_000) });
  for (const _ of [1, 2, 3]) await db.family('hits').merge('n', 2);
  await backups.create(db);
  await backups.restore(target);
  const restored = await openAt(target);
  expect(filesIn(target, /blob$/)).toHaveLength(1);
  expect(await restored.family('hits').get('n')).toBe(6);
  expect(await restored.family('big').get('a')).toEqual({ text: 'x'.repeat(10_000) });
  expect(await restored.family('big').expiresAt('a')).toBe(await db.family('big').expiresAt('a'));
});

test('backups by path are consistent while another process writes, flushes and compacts', async () => {
  const { root, backups } = await withBackups(0, { backupRateLimit: 4e6 });
  const writer = start('write-pairs', [join(root, 'live')]);
  await eventually(() => writer.output.stdout.includes('\n'));
  for (const id of [1, 2, 3, 4]) {
    const resolved = Number(writer.output.stdout.split('\n').at(-2));
    await backups.create(join(root, 'live'));
    await backups.restore(join(root, `${id}`));
    await using db = await openAt(join(root, `${id}`));
    const count = await db.family('count').get('n');
    expect(count).toBeGreaterThanOrEqual(resolved);
    expect(await db.get('latest')).toBe(`${count}`);
    expect(await db.family('rows').keys().toArray()).toHaveLength(count);
  }
  expect(await writer.kill()).toMatchObject({ signal: 'SIGKILL', stderr: '' });
});

test('backup and restore have their own rate limits, and report progress that ends at the total', async () => {
  const [backupRateLimit, restoreRateLimit] = [0, 1].map(() => new RateLimiter({ bytesPerSecond: 600_000 }));
  const { db, backups, target } = await withBackups(300, { backupRateLimit, restoreRateLimit });
  const [creating, restoring] = [[], []];
  const { size } = await backups.create(db, { onProgress: (progress) => creating.push(progress) });
  const throughBackup = backupRateLimit.totalBytes;
  expect([throughBackup >= size, restoreRateLimit.totalBytes]).toEqual([true, 0]);
  await backups.restore(target, { onProgress: (progress) => restoring.push(progress) });
  expect([backupRateLimit.totalBytes, restoreRateLimit.totalBytes]).toEqual([throughBackup, size]);
  for (const calls of [creating, restoring]) {
    expect(calls.some(({ bytes, totalBytes }) => bytes > 0 && bytes < totalBytes)).toBe(true);
    expect(calls.at(-1).bytes).toBe(calls.at(-1).totalBytes);
  }
});

test('with `parallel`, several files are copied at once', async () => {
  const { db, backups } = await withBackups(100, { parallel: 3, backupRateLimit: 1000 });
  for (const name of ['a', 'b']) await db.createFamily(name);
  for (const name of ['a', 'b']) await db.family(name).put('k', (await db.values().toArray()).join());
  const stop = new AbortController();
  const creating = failure(backups.create(db, { signal: stop.signal }));
  await eventually(() => filesIn(backups.path, /sst\.tmp$/).length === 3);
  stop.abort();
  expect((await creating).name).toBe('AbortError');
});

test.each([
  ['signal', 'MINE'],
  ['callback', 'MINE'],
  ['engine', 'KV_CLOSED'],
  ['database', 'KV_CLOSED'],
])('a backup stopped by its %s leaves nothing', async (how, code) => {
  const { db, backups } = await withBackups(100, { backupRateLimit: 1000 });
  const stop = new AbortController();
  const reason = Object.assign(new Error('enough'), { code: 'MINE' });
  const onProgress = () =>
    ({
      signal: () => stop.abort(reason),
      callback: () => {
        throw reason;
      },
      engine: () => backups.close(),
      database: () => db.close(),
    })[how]();
  await expectCode(backups.create(db, { signal: stop.signal, onProgress }), code);
  expect(filesIn(backups.path)).toEqual([]);
});
