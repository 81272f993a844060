import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { backupsAt, entriesAt, filesIn, fingerprint, flipByte, withBackups } from './backup-support.ts';
import { run, start } from './processes.ts';
import { eventually, expectCode, openAt } from './support.ts';

/** A backup, and at `target` another database, which is closed. */
async function withOldDatabase() {
  const made = await withBackups();
  await made.backups.create(made.db);
  await using old = await openAt(made.target);
  await old.put('old', 'data');
  return { ...made, expected: await made.db.entries().toArray() };
}

test('a folder that is not empty needs force, which replaces the database and keeps all else', async () => {
  const { root, backups, target, expected } = await withOldDatabase();
  mkdirSync(join(target, 'notes'));
  writeFileSync(join(target, 'notes/todo.txt'), 'mine');
  chmodSync(target, 0o700);
  symlinkSync(target, join(root, 'link'));
  const before = fingerprint(target);
  await expectCode(backups.restore(target), 'KV_NOT_EMPTY', /force/);
  expect(fingerprint(target)).toEqual(before);

  await backups.restore(join(root, 'link'), { force: true });
  expect(await entriesAt(target)).toEqual(expected);
  expect(readFileSync(join(root, 'link/notes/todo.txt'), 'utf8')).toBe('mine');
  expect(statSync(target).mode & 0o777).toBe(0o700);
  expect(readdirSync(root).sort()).toEqual(['backups', 'db', 'link', 'target']);
});

test('backups that are kept inside the database survive a restore over it', async () => {
  const { db } = await withBackups();
  const inside = await backupsAt(join(db.path, 'backups'));
  await inside.create(db);
  await db.put('later', 'x');
  await db.close();
  await inside.restore(db.path, { force: true });
  expect(await entriesAt(db.path)).toHaveLength(100);
  expect(await inside.verify()).toHaveLength(1);
});

test('an open database is refused, here or in another process, and so is the backup folder', async () => {
  const { root, db, backups } = await withOldDatabase();
  await expectCode(backups.restore(db.path, { force: true }), 'KV_LOCKED', /is open/);
  // The refusal has not cost this process its lock.
  expect((await start('write-pairs', [db.path]).ended).stderr).toContain('KV_LOCKED');
  const writer = start('write-pairs', [join(root, 'live')]);
  await eventually(() => writer.output.stdout !== '');
  for (const force of [true, false]) await expectCode(backups.restore(join(root, 'live'), { force }), 'KV_LOCKED');
  for (const path of [backups.path, join(backups.path, 'private/7')]) {
    await expectCode(backups.restore(path, { force: true }), 'KV_INVALID_ARGUMENT');
  }
});

test.each([/sst$/, /MANIFEST/])(
  'a flipped byte in %s of a backup is named, and its restore changes nothing',
  async (kind) => {
    const { root, backups, target } = await withOldDatabase();
    const [file] = filesIn(backups.path, kind);
    flipByte(join(backups.path, file));
    const before = fingerprint(target);
    await expectCode(backups.verify(), 'KV_CORRUPTION', new RegExp(`backup 1: ${file} has the wrong checksum`));
    await expectCode(backups.restore(target, { force: true }), 'KV_CORRUPTION', new RegExp(file));
    await expectCode(backups.restore(join(root, 'new')), 'KV_CORRUPTION');
    expect(fingerprint(target)).toEqual(before);
    expect(readdirSync(root).sort()).toEqual(['backups', 'db', 'target']);
    const bySize = await backups.verify({ by: 'size' }).then(
      () => 'passes',
      ({ code }) => code,
    );
    expect(bySize).toBe(file.endsWith('sst') ? 'passes' : 'KV_CORRUPTION');
  },
);

test('a restore keeps writers out; killed, it leaves the old data, and the next one cleans up', async () => {
  const { root, backups, target, expected } = await withOldDatabase();
  const before = fingerprint(target);
  const restorer = start('slow-backup', ['restore', backups.path, target]);
  await eventually(() => restorer.output.stdout !== '');
  await expectCode(backups.restore(target, { force: true }), 'KV_LOCKED');
  await restorer.kill();
  expect(fingerprint(target)).toEqual(before);
  await backups.restore(target, { force: true });
  expect(await entriesAt(target)).toEqual(expected);
  expect(readdirSync(root).sort()).toEqual(['backups', 'db', 'target']);
});

test('a backup killed midway is not listed, the earlier one restores, and its files are collected', async () => {
  const { db, backups, target, expected } = await withOldDatabase();
  const before = fingerprint(backups.path);
  await db.put('later', expected.join());
  await db.close();
  const creator = start('slow-backup', ['create', backups.path, db.path]);
  await eventually(() => creator.output.stdout !== '');
  await creator.kill();
  expect(filesIn(backups.path).length).toBeGreaterThan(before.length);
  expect(await backups.verify()).toHaveLength(1);
  await backups.restore(target, { force: true });
  expect(await entriesAt(target)).toEqual(expected);
  await backups.collectGarbage();
  expect(fingerprint(backups.path)).toEqual(before);
  expect((await backups.create(db.path)).id).toBe(2);
});

test.each(['create', 'restore'])('the process can exit during a %s', async (what) => {
  const { backups, target } = await withOldDatabase();
  expect(await run('slow-backup', [what, backups.path, target, 'exit'])).toBe('under way');
  expect(await entriesAt(target)).toEqual([['old', 'data']]);
});
