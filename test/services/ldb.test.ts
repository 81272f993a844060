// RocksDB's own command-line tool, from Debian's rocksdb-tools, on our files.
import { spawnSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { BackupEngine, mergeOperators, open } from '@moraine/kv';
import { temporaryFolder } from '../support/folders.ts';

function ldb(path, ...args) {
  const { error, status, stdout, stderr } = spawnSync('ldb', [`--db=${path}`, ...args], { encoding: 'utf8' });
  if (error) throw new Error('Install ldb: apt-get install rocksdb-tools', { cause: error });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout.trim();
}

async function writeDatabase() {
  const path = temporaryFolder();
  const families = { users: { valueEncoding: 'json', compression: 'zstd' }, hits: { merge: mergeOperators.add } };
  await using db = await open(path, { families });
  await db
    .batch()
    .put(db, 'a', 'in a table')
    .put(db, 'b', 'deleted')
    .put(db.family('users'), 'ada', { born: 1815 })
    .write();
  for (const count of [1, 2.5]) await db.family('hits').merge('page', count);
  for (const name of db.listFamilies()) await db.family(name).compact();
  await db.batch().put(db, 'c', 'in the log').deleteRange(db, 'b', 'c').write();
  return path;
}

test('ldb reads plain keys and values from our table files and our log', async () => {
  const path = await writeDatabase();
  expect(ldb(path, 'checkconsistency')).toBe('OK');
  expect(ldb(path, 'scan')).toMatch(/^a (:|==>) in a table\nc (:|==>) in the log$/);
  expect(ldb(path, '--column_family=users', 'get', 'ada')).toBe('{"born":1815}');
  expect(ldb(path, '--column_family=hits', 'get', 'page')).toBe('3.5');
  expect(JSON.parse(ldb(path, '--column_family=moraine.catalog', 'get', 'catalog'))).toMatchObject({ version: 1 });
});

test('what ldb writes is read here, and the families keep their options', async () => {
  const path = await writeDatabase();
  ldb(path, '--column_family=users', 'put', 'bob', '[1,2]');
  ldb(path, 'compact');
  await using db = await open(path);
  expect(await db.family('users').values().toArray()).toEqual([{ born: 1815 }, [1, 2]]);
  expect(await db.keys().toArray()).toEqual(['a', 'c']);
});

test('ldb restores our backups, and we verify and restore those of ldb', async () => {
  const path = await writeDatabase();
  const [ours, theirs, byThem, byUs] = [0, 1, 2, 3].map(() => temporaryFolder());
  await (await BackupEngine.open(ours)).create(path, { metadata: 'ours' });
  ldb(byThem, 'restore', `--backup_dir=${ours}`);
  expect(ldb(byThem, 'scan')).toMatch(/in a table\nc .* in the log$/);

  ldb(path, 'backup', `--backup_dir=${theirs}`);
  await using backups = await BackupEngine.open(theirs, { readOnly: true });
  expect(await backups.verify()).toEqual([await backups.restore(byUs)]);
  await using db = await open(byUs);
  expect(await db.family('hits').get('page')).toBe(3.5);
});
