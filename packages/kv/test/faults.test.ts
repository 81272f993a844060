import { randomBytes } from 'node:crypto';
import { cpSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { open, verifyDatabase } from '../src/index.ts';
import { filesIn, fingerprint, flipByte } from './backup-support.ts';
import { expectCode, failure, folder, openAt, pad } from './support.ts';

const VALUES = Array.from({ length: 200 }, () => randomBytes(300).toString('hex'));

/** Each key is written to two families in one batch. */
async function writeDatabase({ flush = false, ...options } = {}) {
  const path = folder();
  await using db = await open(path, { ...options, families: { twin: {} } });
  for (const [i, value] of VALUES.entries())
    await db.batch().put(db, pad(i), value).put(db.family('twin'), pad(i), value).write();
  if (flush) await Promise.all([db.flush(), db.family('twin').flush()]);
  return path;
}

function largest(path, pattern) {
  return filesIn(path, pattern).sort((a, b) => statSync(join(path, b)).size - statSync(join(path, a)).size)[0];
}

test.each([1, 700, 33_000])(
  'a log torn by %i bytes loses only its last batches, whole, and takes new writes',
  async (cut) => {
    const path = await writeDatabase();
    const log = join(path, largest(path, /\.log$/));
    truncateSync(log, statSync(log).size - cut);
    await verifyDatabase(path);
    const db = await openAt(path);
    const values = await db.values().toArray();
    expect(values).toEqual(VALUES.slice(0, 200 - Math.ceil(cut / 1243)));
    expect(await db.family('twin').values().toArray()).toEqual(values);
    await db.put('after', 'x');
    await db.close();
    expect(await (await openAt(path)).get('after')).toBe('x');
  },
);

test('a flipped byte inside the log is reported by verify; opening keeps the writes before it', async () => {
  const path = await writeDatabase();
  flipByte(join(path, largest(path, /\.log$/)));
  await expectCode(verifyDatabase(path), 'KV_CORRUPTION', /write-ahead log/);
  const values = await (await openAt(path)).values().toArray();
  expect(values).toEqual(VALUES.slice(0, values.length));
  expect(Math.abs(values.length - 100)).toBeLessThan(2);
});

test('a flipped byte anywhere in a table file is named, and no read gives wrong data', async () => {
  const original = await writeDatabase({ flush: true });
  const file = largest(original, /sst$/);
  for (const share of [0, 0.3, 0.7, 0.988, 0.992, 0.999999]) {
    const path = folder();
    cpSync(original, path, { recursive: true });
    flipByte(join(path, file), share);
    await expectCode(verifyDatabase(path), 'KV_CORRUPTION', new RegExp(`${path}/${file}`));
    const db = await openAt(path).catch((error) => error);
    const read = (name) =>
      VALUES.map((value, i) =>
        db
          .family(name)
          .get(pad(i))
          .then((found) => expect(found).toBe(value)),
      );
    const outcomes = db.code ? [{ reason: db }] : await Promise.allSettled(['default', 'twin'].flatMap(read));
    for (const { reason } of outcomes.filter((outcome) => outcome.reason)) {
      expect(reason).toMatchObject({ code: 'KV_CORRUPTION', message: expect.stringContaining(file) });
    }
    if (share > 0.7) continue;
    const scans = Promise.all(['default', 'twin'].map((name) => db.family(name).values().toArray()));
    await expectCode(scans, 'KV_CORRUPTION', new RegExp(file));
  }
});

test('verify counts what it checked, lists all damage, blobs too, and changes nothing', async () => {
  const path = await writeDatabase({ flush: true, blobs: { minSize: 100 } });
  expect(await verifyDatabase(path)).toMatchObject({ families: 2, files: 4 });
  flipByte(join(path, largest(path, /blob$/)));
  flipByte(join(path, largest(path, /sst$/)));
  const before = fingerprint(path);
  expect((await failure(verifyDatabase(path))).problems).toEqual([
    expect.stringMatching(/^\d+\.sst of family "twin"/),
    expect.stringMatching(/^the blobs of family "default"/),
  ]);
  expect(fingerprint(path)).toEqual(before);
});

test('verify names a missing table, a missing manifest, a garbled CURRENT and a missing database', async () => {
  const path = await writeDatabase({ flush: true });
  const table = largest(path, /sst$/);
  rmSync(join(path, table));
  for (const call of [verifyDatabase, open]) await expectCode(call(path), 'KV_CORRUPTION', new RegExp(table));
  rmSync(join(path, largest(path, /MANIFEST/)));
  await expectCode(verifyDatabase(path), 'KV_CORRUPTION', /MANIFEST-\d+ is missing/);
  writeFileSync(join(path, 'CURRENT'), '../x');
  await expectCode(verifyDatabase(path), 'KV_CORRUPTION', /CURRENT/);
  await expectCode(verifyDatabase(join(path, 'typo')), 'KV_NOT_FOUND');
});

test('a database that has lost CURRENT is refused, not started anew over its files', async () => {
  const path = await writeDatabase({ flush: true });
  rmSync(join(path, 'CURRENT'));
  const before = fingerprint(path);
  for (const call of [open, open, verifyDatabase])
    await expectCode(call(path), 'KV_CORRUPTION', /not the file CURRENT/);
  expect(fingerprint(path)).toEqual(before);
});

test('a flipped byte in a blob file fails the read of that one value', async () => {
  const path = await writeDatabase({ flush: true, compression: 'none', blobs: { minSize: 100 } });
  flipByte(join(path, largest(path, /blob$/)), 0.502);
  const db = await openAt(path);
  const read = await Promise.all(VALUES.map((_, i) => db.get(pad(i)).catch(({ code }) => code)));
  expect(read.filter((value, i) => value !== VALUES[i])).toEqual(['KV_CORRUPTION']);
});
