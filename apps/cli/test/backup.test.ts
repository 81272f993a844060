import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { open } from '@moraine/kv';
import { filesIn, fingerprint, flipByte } from '../../../test/support/files.ts';
import { TAGS, withDatabase } from './operations-support.ts';

test('a backup changes nothing, and loses no operand of an operator that it lacks', async () => {
  const { cwd, printed, refused } = await withDatabase();
  const before = fingerprint(join(cwd, 'db'));
  expect(await printed('backup create db backups')).toMatch(/^created backup 1: [\d.]+ kB in \d+ files/);
  expect(fingerprint(join(cwd, 'db'))).toEqual(before);
  expect(await printed('backup restore backups copy')).toMatch(/^restored backup 1 of 20/);
  await printed('compact copy');
  await refused('kv get copy post --family tags', 1, /needs the merge operator "tags"/);
  await using copy = await open(join(cwd, 'copy'), { families: { tags: { merge: TAGS } } });
  expect(await copy.family('tags').get('post')).toEqual(['x', 'y']);
});

test('a database that is open elsewhere is backed up, and is not restored over', async () => {
  const { cwd, printed, refused, json } = await withDatabase();
  const db = await open(join(cwd, 'db'));
  await db.put('a', 'first');
  await printed('backup create db backups --metadata one\u001b[2J --rate-limit 1.5MiB/s --parallel 2');
  await db.put('a', 'second');
  const second = await json('backup create db backups');
  expect(second.copied).toBeLessThan(second.size);
  await refused('backup restore backups db --force', 1, /is open/);
  await db.close();
  await refused('backup restore backups db', 1, /not empty\. Use --force/);
  await printed('backup restore backups db --force --id 1');
  expect(await printed('kv get db a')).toBe('first\n');
  expect(await printed('backup list backups')).toMatch(
    /^id +time +size +files +metadata\n.*\n +1 .* kB .*one\\u001b\[2J\n +2 /,
  );

  expect((await json('backup create db backups --keep 2')).removed.ids).toEqual([1]);
  expect(await json('backup purge backups --keep 2')).toEqual({ ids: [], bytes: 0 });
  expect(await printed('backup delete backups 3')).toMatch(/^deleted 1 backup, freed/);
  expect(await json('backup gc backups')).toEqual({ ids: [], bytes: 0 });
  expect(await json('backup list backups')).toMatchObject([{ id: 2, time: second.time }]);
});

test('verify checks checksums by default, and names each backup with the damaged file', async () => {
  const { cwd, run, printed, json } = await withDatabase();
  for (const _ of [1, 2]) await printed('backup create db backups');
  expect(await json('backup verify backups')).toEqual({ ok: true, by: 'checksum', ids: [1, 2] });
  const [file] = filesIn(join(cwd, 'backups'), /sst$/);
  flipByte(join(cwd, 'backups', file));
  const { code, stdout, stderr } = await run('backup verify backups --json');
  const problems = [1, 2].map((id) => `backup ${id}: ${file} has the wrong checksum`);
  expect({ code, ...JSON.parse(stdout) }).toEqual({ code: 1, ok: false, problems });
  expect(stderr).toContain(problems.join('\n'));
});

test('mistyped paths and flags are errors, and make nothing', async () => {
  const { cwd, refused } = await withDatabase();
  await Promise.all([
    refused('backup create typo backups', 1, /typo does not exist/),
    refused('backup list typo', 1, /no backup folder at .*typo/),
    refused('backup purge typo --keep 1', 1, /no backup folder/),
    refused('backup restore db typo', 1, /It is a database/),
    refused('backup create db s3://bucket', 2, /takes a backup folder/),
    refused('backup create db backups --rate-limit fast', 2, /such as 20MB/),
    refused('backup delete backups', 2, /name one backup/),
  ]);
  expect(readdirSync(cwd)).toEqual(['db']);
});
