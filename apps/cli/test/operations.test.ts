import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { open } from '@moraine/kv';
import { parseLines } from '../../../test/support/cli.ts';
import { filesIn, fingerprint, flipByte } from '../../../test/support/files.ts';
import { withDatabase } from './operations-support.ts';

test('get, scan, stats and verify read each encoding, and change nothing', async () => {
  const { cwd, printed, json } = await withDatabase();
  const before = fingerprint(join(cwd, 'db'));
  const [user, hits, hex, scan, keys, stats, table, verified] = await Promise.all([
    json('kv get db ["ada",1] --family users'),
    printed('kv get db page --family hits'),
    printed('kv get db 61 --hex'),
    printed('kv scan db --from b'),
    printed('kv scan db --reverse --to c --keys-only --json'),
    json('stats db'),
    printed('stats db'),
    json('verify db'),
  ]);
  expect(user).toEqual({ key: ['ada', 1], value: { born: 1815, big: '1180591620717411303424' } });
  expect([hits, hex]).toEqual(['2\n', '76616c75650a61\n']);
  expect(scan).toBe('b\tvalue\\nb\nc\\u001b[2J\tvalue\\nc\\u001b[2J\n');
  expect(parseLines(keys)).toEqual([{ key: 'b' }, { key: 'a' }]);
  expect(stats.families[0]).toMatchObject({ name: 'default', estimatedKeys: 3, levels: [{ level: 0, files: 1 }] });
  expect(table).toMatch(/\nhits +1 +0 B +0 +1 +merge=add\n/);
  expect(verified).toMatchObject({ ok: true, families: 5, files: 2 });
  expect(fingerprint(join(cwd, 'db'))).toEqual(before);
});

test('put and delete write what the application reads, and leave its encodings alone', async () => {
  const { cwd, printed, refused, json } = await withDatabase();
  await printed('kv put db text -', 'from\nstdin');
  await printed('kv put db ["bob"] {"born":1} --family users');
  await printed('kv put db 6b 76 --family sessions --hex --ttl PT1H');
  expect(await json('kv delete db a')).toEqual({ key: 'a', existed: true });
  await refused('kv put db ["bob"] oops --family users', 2, /takes JSON/);
  await refused('kv put db 61 ff --hex', 1, /could not read this back/);
  await using db = await open(join(cwd, 'db'));
  expect(await db.getMany(['text', 'a'])).toEqual(['from\nstdin', undefined]);
  expect(await db.family('users').get(['bob'])).toEqual({ born: 1 });
  expect(await db.family('sessions').get('k')).toBe('v');
  expect(await db.family('sessions').expiresAt('k')).toBeLessThanOrEqual(Date.now() + 3_600_000);
  await refused('kv put db a b', 1, /locked/);
});

test('compact frees deleted data, and verify names a damaged file', async () => {
  const { cwd, run, json } = await withDatabase();
  {
    await using db = await open(join(cwd, 'db'));
    await db.deleteRange('a', 'z');
  }
  const { bytesBefore, ...compacted } = await json('compact db --family default');
  expect([bytesBefore > 0, compacted]).toEqual([true, { families: ['default'], bytesAfter: 0 }]);
  const file = filesIn(join(cwd, 'db'), /sst$/).at(-1);
  flipByte(join(cwd, 'db', file), 0.01);
  expect(await run('verify db')).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(file) });
});

test('a mistyped path, family or key is an error, and makes nothing', async () => {
  const { cwd, refused } = await withDatabase();
  const lines = [
    'kv get typo a',
    'kv delete typo a',
    'kv put typo a b --family users',
    'stats typo',
    'compact typo',
    'verify typo',
  ];
  await Promise.all([
    ...lines.map((line) => refused(line, 1, /typo does not exist/)),
    refused('kv scan db --family user', 1, /Did you mean "users"/),
    refused('kv get db nothing', 1, /has no key "nothing"/),
  ]);
  expect(readdirSync(cwd)).toEqual(['db']);
});
