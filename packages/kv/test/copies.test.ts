import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { mergeOperators, verifyDatabase } from '../src/index.ts';
import { entriesAt, filesIn, withBackups } from './backup-support.ts';
import { expectCode, fill, folder, inMemory, openAt, sleep } from './support.ts';

test('a checkpoint is a database of its own that shares table files', async () => {
  const { root, db, target } = await withBackups();
  await db.put('unlogged', 'x', { wal: false });
  const expected = await db.entries().toArray();
  mkdirSync(`${target}.tmp`);
  writeFileSync(`${target}.tmp/mine`, '');
  await db.checkpoint(target);
  expect(statSync(join(target, filesIn(target, /sst$/)[0])).nlink).toBe(2);
  await db.deleteRange('0', 'z');
  await db.compact();
  expect(await entriesAt(target)).toEqual(expected);
  expect(readdirSync(root).sort()).toEqual(['backups', 'db', 'target', 'target.tmp']);
  expect(readdirSync(`${target}.tmp`)).toEqual(['mine']);

  await expectCode(db.checkpoint(target), 'KV_NOT_EMPTY');
  await expectCode((await openAt(target, { readOnly: true })).checkpoint(join(root, 'x')), 'KV_READ_ONLY');
  await expectCode((await inMemory()).checkpoint(join(root, 'x')), 'KV_UNSUPPORTED');
});

test('copied families keep their options, expiry times and waiting operands, without their functions', async () => {
  const merge = { name: 'tags', merge: (existing, operands) => [...(existing ?? []), ...operands] };
  const families = {
    tags: { valueEncoding: 'json', merge },
    brief: { ttl: true },
    empty: { keyEncoding: 'ordered' },
    left: {},
  };
  const [from, to] = [folder(), folder()];
  const db = await openAt(from, { families: { ...families, hits: { merge: mergeOperators.add } } });
  await fill(db, db, 30_000);
  for (const tag of ['a', 'b']) await db.family('tags').merge('k', tag);
  await db.family('hits').merge('k', 2);
  await db.family('brief').put('gone', 'x', { ttl: 1 });
  await db.family('brief').put('stays', 'x', { ttl: 1e9 });
  await sleep(2);

  const target = await openAt(to);
  await (await openAt(from, { readOnly: true })).copyFamilies(target, ['default', 'tags', 'hits', 'brief', 'empty']);
  await target.close();
  expect(filesIn(to, /partial/)).toEqual([]);
  const copy = await openAt(to, { families: { tags: { merge } } });
  expect(copy.listFamilies()).toEqual(['default', 'tags', 'hits', 'brief', 'empty']);
  expect(await copy.entries().toArray()).toEqual(await db.entries().toArray());
  await copy.family('hits').merge('k', 1);
  await copy.family('empty').put([1], 'x');
  expect([await copy.family('tags').get('k'), await copy.family('hits').get('k')]).toEqual([['a', 'b'], 3]);
  expect(await copy.family('brief').keys().toArray()).toEqual(['stays']);
  expect(await copy.family('brief').expiresAt('stays')).toBe(await db.family('brief').expiresAt('stays'));
});

test('families are copied at one moment, and never over data', async () => {
  const db = await inMemory({ families: { a: {}, b: {}, timed: { ttl: 5 } } });
  const target = await inMemory({ families: { timed: {} } });
  const write = (n) => db.batch().put(db.family('a'), 'n', `${n}`).put(db.family('b'), 'n', `${n}`).write();
  await write(0);
  let copied = false;
  const copying = db.copyFamilies(target, ['a', 'b']).finally(() => {
    copied = true;
  });
  for (let n = 1; !copied; n++) await write(n);
  await copying;
  expect(await target.family('a').get('n')).toMatch(/\d/);
  expect(await target.family('a').get('n')).toBe(await target.family('b').get('n'));

  await expectCode(db.copyFamilies(target, ['a']), 'KV_FAMILY_EXISTS');
  await expectCode(db.copyFamilies(db, ['a']), 'KV_FAMILY_EXISTS');
  await expectCode(db.copyFamilies(target, ['timed']), 'KV_INCOMPATIBLE');
  await expectCode(db.copyFamilies(target, ['timd']), 'KV_UNKNOWN_FAMILY', /"timed"/);
  await expectCode(db.copyFamilies('path', ['a']), 'KV_INVALID_ARGUMENT');
});

test('copies of every kind that race a drop or a close end with a result or a coded error', async () => {
  const { root, db, backups } = await withBackups();
  const enders = [(name) => db.dropFamily(name), (_, target) => target.close(), () => db.close()];
  for (const [i, end] of [0, 1, 0, 1, 2].map((kind) => enders[kind]).entries()) {
    const [name, target] = [`family ${i}`, await inMemory()];
    await (await db.createFamily(name, { blobs: { minSize: 0 } })).put('a', 'x');
    const outcomes = await Promise.allSettled([
      backups.create(db),
      backups.create(db.path),
      db.checkpoint(join(root, name)),
      db.copyFamilies(target, [name, 'default']),
      verifyDatabase(db.path),
      db.compact(),
      sleep(i).then(() => end(name, target)),
    ]);
    for (const { reason } of outcomes.filter(({ status }) => status === 'rejected')) {
      expect(['KV_CLOSED', 'KV_FAMILY_DROPPED']).toContain(reason.code);
    }
  }
  expect((await backups.verify()).length).toBeGreaterThanOrEqual(9);
});
