import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { open, openTemporary } from '../src/index.ts';
import { expectCode, folder, inMemory, openAt } from './support.ts';

test('creates missing folders, and finds the data again', async () => {
  const path = join(folder(), 'a', 'b');
  {
    await using db = await open(path);
    await db.put('key', 'value');
  }
  const db = await openAt(path, { createIfMissing: false });
  expect(await db.get('key')).toBe('value');
  expect(db.path).toBe(path);
});

test.each([{ createIfMissing: false }, { readOnly: true }, { secondary: true }])(
  '%j creates nothing',
  async (options) => {
    const parent = folder();
    await expectCode(open(join(parent, 'typo'), options), 'KV_NOT_FOUND', /typo/);
    await expectCode(open(parent, options), 'KV_NOT_FOUND');
    expect(readdirSync(parent)).toEqual([]);
  },
);

test('a second writer in the same process is locked out, also through a link', async () => {
  const path = folder();
  const db = await openAt(path, { valueEncoding: 'json' });
  const link = join(folder(), 'link');
  symlinkSync(path, link);
  await expectCode(open(path), 'KV_LOCKED', /is locked: this process/);
  await expectCode(open(link), 'KV_LOCKED');
  await db.put('still', 'writable');
  await db.close();
  expect(await (await openAt(link)).get('still')).toBe('writable');
});

test('a bad option is named with the nearest one, before anything is created', async () => {
  const path = join(folder(), 'db');
  await expectCode(open(path, { readonly: true }), 'KV_INVALID_OPTION', /"readonly".*Did you mean "readOnly"/);
  await expectCode(
    open(path, { families: { a: { compresion: 'lz4' } } }),
    'KV_INVALID_OPTION',
    /family "a".*"compression"/,
  );
  await expectCode(
    open(path, { compression: 'gzip' }),
    'KV_INVALID_OPTION',
    /'none', 'snappy', 'lz4', 'zstd', not 'gzip'/,
  );
  expect(existsSync(path)).toBe(false);
});

test('a path that is a file, or no path, is refused', async () => {
  const path = join(folder(), 'file');
  writeFileSync(path, 'text');
  await expectCode(open(path), 'KV_IO', /file/);
  for (const bad of ['', 'a\0b', undefined, 7]) await expectCode(open(bad), 'KV_INVALID_ARGUMENT');
});

test('closing finishes the writes already called, can be repeated, and ends all use', async () => {
  const path = folder();
  const db = await openAt(path);
  const [snapshot, iterator, batch] = [db.snapshot(), db.entries(), db.batch()];
  const writes = Array.from({ length: 50 }, (_, i) => db.put(`${i}`, 'v', { sync: true }));
  await Promise.all([db.close(), db.close(), ...writes]);
  expect(db.closed).toBe(true);
  for (const call of [
    () => db.get('a'),
    () => db.getSync('a'),
    () => db.getMany([]),
    () => db.put('a', 'b'),
    () => db.flush(),
    () => db.compact(),
    () => db.entries(),
    () => db.snapshot(),
    () => db.openFamily('a'),
    () => db.beginTransaction(),
    () => iterator.next(),
    () => batch.write(),
  ]) {
    await expectCode(call, 'KV_CLOSED');
  }
  snapshot.close();
  expect(await (await openAt(path)).keys().toArray()).toHaveLength(50);
});

test('a temporary database is gone once it is closed', async () => {
  const db = await openTemporary({ families: { a: { valueEncoding: 'json' } } });
  await db.family('a').put('key', [1]);
  expect(readdirSync(db.path)).toContain('CURRENT');
  await db.close();
  expect(existsSync(db.path)).toBe(false);
});

test('databases in memory touch no disk, and are apart', async () => {
  const [one, other] = [await inMemory(), await inMemory()];
  await one.put('key', 'value');
  await one.compact();
  expect([await one.get('key'), await other.get('key')]).toEqual(['value', undefined]);
  expect(existsSync(one.path)).toBe(false);
});
