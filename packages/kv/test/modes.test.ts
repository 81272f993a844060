import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { attach, mergeOperators, open } from '../src/index.ts';
import { run, start } from './processes.ts';
import { eventually, expectCode, fill, folder, inMemory, openAt, pad } from './support.ts';

const lastCount = (stdout) => Number(stdout.split('\n').at(-2) ?? 0);

test('other processes read beside a live writer, and a second writer is locked out', async () => {
  const path = folder();
  const writer = start('write-forever', [path]);
  await eventually(() => lastCount(writer.output.stdout) > 0);
  await expectCode(open(path), 'KV_LOCKED', /is locked: another process/);
  for (let round = 0; round < 20; round++) {
    const resolved = lastCount(writer.output.stdout);
    await using reader = await open(path, { readOnly: true });
    const count = await reader.get('count');
    expect([count >= resolved, await reader.family('copy').get('count')]).toEqual([true, count]);
  }

  const secondary = await openAt(path, { secondary: true });
  const first = await secondary.get('count');
  await eventually(() => lastCount(writer.output.stdout) > first + 200);
  expect(await secondary.get('count')).toBe(first);
  const resolved = lastCount((await writer.kill()).stdout);
  await secondary.catchUp();
  expect(await secondary.family('copy').get('count')).toBeGreaterThanOrEqual(resolved);

  const recovered = await openAt(path);
  const count = await recovered.get('count');
  expect([count >= resolved, await recovered.family('copy').get('count')]).toEqual([true, count]);
});

test.each([{ readOnly: true }, { secondary: true }])(
  '%j refuses every change, settles a flush, and touches no file',
  async (mode) => {
    const path = folder();
    const writer = await openAt(path, { families: { a: { ttl: 60_000 } } });
    await writer.family('a').put('k', 'v');
    await writer.close();
    const files = () => readdirSync(path).map((name) => [name, statSync(join(path, name)).mtimeMs]);
    const before = files();

    const db = await openAt(path, mode);
    const family = await db.openFamily('a', { valueEncoding: 'buffer' });
    expect([db.readOnly, await family.getMany(['k']), await family.keys().toArray()]).toEqual([
      true,
      [Buffer.from('v')],
      ['k'],
    ]);
    for (const change of [
      () => db.put('a', 'b'),
      () => db.putIfAbsent('a', 'b'),
      () => db.batch(),
      () => db.compact(),
      () => db.transaction(() => {}),
      () => db.createFamily('b'),
      () => db.dropFamily('a'),
      () => db.setScenario('bulk-load'),
      () => db.ingest(['file']),
    ]) {
      await expectCode(change, 'KV_READ_ONLY');
    }
    await expectCode(db.openFamily('b'), 'KV_UNKNOWN_FAMILY');
    await expectCode(() => (mode.secondary ? db.snapshot() : db.catchUp()), 'KV_UNSUPPORTED');
    await db.flush();
    await db.close();
    expect(files()).toEqual(before);
  },
);

test('a secondary follows blobs and new and dropped families, and its iterators keep their state', async () => {
  const writer = await openAt(folder(), { blobs: { minSize: 0 }, families: { reborn: {} } });
  await fill(writer, writer, 100);
  await writer.flush();
  const secondary = await openAt(writer.path, { secondary: true });
  const [reborn, iterator] = [secondary.family('reborn'), secondary.keys()];
  await writer.dropFamily('reborn');
  await (await writer.createFamily('reborn', { merge: mergeOperators.add })).merge('k', 2);
  await writer.put('later', 'v');
  await Promise.all([secondary.catchUp(), secondary.catchUp()]);
  expect([await secondary.getMany([pad(5), 'later']), await secondary.family('reborn').get('k')]).toEqual([
    ['value 5', 'v'],
    2,
  ]);
  await expectCode(reborn.get('k'), 'KV_FAMILY_DROPPED');
  expect(await iterator.toArray()).toHaveLength(100);
  await writer.delete('later');
  await secondary.catchUp();
  expect(await secondary.has('later')).toBe(false);
});

test('an attached database shares the data, learns of new families, and outlives its opener', async () => {
  const db = await inMemory({ families: { doomed: {} } });
  const shared = db.share();
  await using other = await attach(shared);
  const doomed = other.family('doomed');
  await (await db.openFamily('hits', { merge: mergeOperators.add })).merge('k', 1);
  await db.dropFamily('doomed');
  await expectCode(doomed.put('k', 'v'), 'KV_FAMILY_DROPPED');
  await expectCode(other.createFamily('mine'), 'KV_UNSUPPORTED', /thread that opened/);
  await db.close();
  await other.family('hits').merge('k', 2);
  expect(await other.family('hits').get('k')).toBe(3);
  await other.close();
  await expectCode(attach(shared), 'KV_CLOSED');
});

test('worker threads that share a database lose no update and no list element', async () => {
  expect(JSON.parse(await run('share-with-workers', [folder()]))).toEqual({ count: 900, listed: 900, claimed: 300 });
});
