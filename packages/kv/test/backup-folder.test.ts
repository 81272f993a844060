import { existsSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { BackupEngine } from '../src/index.ts';
import { backupsAt, entriesAt, filesIn, fingerprint, withBackups } from './backup-support.ts';
import { expectCode, failure, folder, inMemory, openAt } from './support.ts';

const idsOf = async (backups) => (await backups.list()).map(({ id }) => id);

test('delete, purge and garbage collection free only what no backup needs', async () => {
  const { db, backups, target } = await withBackups();
  for (const n of [1, 2, 3, 4]) {
    await db.put('n', `${n}`);
    if (n === 3) await db.compact();
    await backups.create(db);
  }
  expect((await backups.delete(1)).bytes).toBeLessThan(50_000);
  await expectCode(backups.delete(1), 'KV_NOT_FOUND');
  expect(await backups.purge(5)).toEqual({ ids: [], bytes: 0 });
  const purged = await backups.purge(2);
  expect([purged.ids, purged.bytes > 100_000, await idsOf(backups)]).toEqual([[2], true, [3, 4]]);
  writeFileSync(join(backups.path, 'shared_checksum/.000099_sABC_5.sst.tmp'), '12345');
  expect(await backups.collectGarbage()).toEqual({ ids: [], bytes: 5 });
  await backups.restore(target, { id: 3 });
  expect(await entriesAt(target)).toContainEqual(['n', '3']);
});

test('a file cut short shows in the list, fails by size, and is neither restored, kept in place of a sound one, nor built on', async () => {
  const { db, backups, target } = await withBackups();
  await backups.create(db);
  await db.put('more', 'x');
  await backups.create(db);
  const newest = filesIn(backups.path, /sst$/).at(-1);
  truncateSync(join(backups.path, newest), 10);
  const named = new RegExp(`${newest} has 10 bytes`);
  expect((await backups.list()).map(({ problems }) => problems)).toEqual([[], [expect.stringMatching(named)]]);
  await expectCode(backups.verify({ by: 'size' }), 'KV_CORRUPTION', named);
  await expectCode(backups.restore(target), 'KV_CORRUPTION', named);
  await expectCode(backups.create(db), 'KV_CORRUPTION', new RegExp(newest));
  expect((await backups.purge(1)).ids).toEqual([]);
  expect(await idsOf(backups)).toEqual([1, 2]);

  rmSync(join(backups.path, newest));
  const { id } = await backups.create(db);
  await backups.verify({ id });
});

test('a record that is garbled is a problem, and one that is newer stops all changes', async () => {
  const { db, backups } = await withBackups();
  await backups.create(db);
  const record = readFileSync(join(backups.path, 'meta/1'), 'utf8');
  writeFileSync(join(backups.path, 'meta/2'), record.replace('private/1/', '../db/'));
  await expectCode(backups.verify(), 'KV_CORRUPTION', /meta\/2 cannot be read/);
  await backups.delete(2);
  writeFileSync(join(backups.path, 'meta/1'), `schema_version 3\n${record}`);
  const before = fingerprint(backups.path);
  for (const call of [() => backups.list(), () => backups.create(db), () => backups.collectGarbage()]) {
    await expectCode(call, 'KV_NEWER_FORMAT', /version 3/);
  }
  expect(fingerprint(backups.path)).toEqual(before);
});

test('a read-only engine lists, verifies and restores, and changes nothing', async () => {
  const { db, backups, target } = await withBackups();
  await backups.create(db);
  const before = fingerprint(backups.path);
  const reader = await backupsAt(backups.path, { readOnly: true });
  expect(await reader.verify()).toEqual([await reader.restore(target)]);
  for (const call of [reader.create(db), reader.delete(1), reader.purge(1), reader.collectGarbage()].map(failure)) {
    expect((await call).code).toBe('KV_READ_ONLY');
  }
  expect(fingerprint(backups.path)).toEqual(before);
});

test('two engines on one folder see each other, and do not change it at once', async () => {
  const { db, backups, target } = await withBackups();
  await backups.create(db);
  const slow = await backupsAt(backups.path, { backupRateLimit: 100, restoreRateLimit: 100 });
  const during = async (call, check) => {
    const stop = new AbortController();
    let ended: Promise<unknown>;
    await new Promise((onProgress) => {
      ended = failure(call({ signal: stop.signal, onProgress }));
    });
    await check();
    stop.abort();
    await ended;
  };
  await during(
    (options) => slow.create(db, options),
    async () => {
      await expectCode(backups.create(db), 'KV_LOCKED');
      await expectCode(backups.collectGarbage(), 'KV_LOCKED');
      await backups.verify();
    },
  );
  await during(
    (options) => slow.restore(target, options),
    () => expectCode(backups.delete(1), 'KV_LOCKED'),
  );
  await Promise.all([backups.create(db), backups.create(db)]);
  expect(await idsOf(slow)).toEqual([1, 2, 3]);
});

test('wrong folders and arguments are refused, and nothing is made or deleted', async () => {
  const { root, db, backups } = await withBackups(0);
  const home = folder();
  for (const name of ['meta', 'shared']) mkdirSync(join(home, name));
  writeFileSync(join(home, 'shared/photo.jpg'), 'mine');
  await expectCode(BackupEngine.open(home), 'KV_NOT_EMPTY');
  await expectCode(BackupEngine.open(db.path), 'KV_NOT_EMPTY', /It is a database/);
  await expectCode(BackupEngine.open(join(home, 'shared/photo.jpg')), 'KV_IO', /photo.jpg/);
  await expectCode(BackupEngine.open(join(root, 'typo'), { readOnly: true }), 'KV_NOT_FOUND');
  await expectCode(BackupEngine.open(join(root, 'typo'), { paralel: 2 }), 'KV_INVALID_OPTION', /"parallel"/);
  await expectCode(backups.create(join(root, 'typo')), 'KV_NOT_FOUND');
  expect(existsSync(join(root, 'typo'))).toBe(false);
  await expectCode(backups.create({}), 'KV_INVALID_ARGUMENT');
  await expectCode(backups.create(await inMemory()), 'KV_UNSUPPORTED');
  await expectCode(backups.create(db, { metadata: 'x'.repeat(2 ** 20 + 1) }), 'KV_INVALID_OPTION');
  await expectCode(backups.verify(), 'KV_NOT_FOUND', /holds no backup/);
  await expectCode(backups.purge(0), 'KV_INVALID_ARGUMENT');
  await backups.create(db, { metadata: 'x'.repeat(2 ** 20) });
  expect((await backups.restore(join(root, 'big'))).metadata).toHaveLength(2 ** 20);
  await db.close();
  await expectCode(backups.create(db), 'KV_CLOSED');
  await backups.close();
  await expectCode(backups.list(), 'KV_CLOSED');
});

test('backups stay usable after their folder was opened as a database by mistake', async () => {
  const { db, backups, target } = await withBackups();
  await backups.create(db);
  await (await openAt(backups.path)).close();
  await (await backupsAt(backups.path, { readOnly: true })).restore(target);
  expect(await entriesAt(target)).toHaveLength(100);
});
