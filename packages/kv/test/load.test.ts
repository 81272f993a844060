import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { start } from './processes.ts';
import { eventually, expectCode, failure, folder, inMemory, openAt, pad } from './support.ts';

const SMALL_RUNS = { writeBufferSize: 2 ** 16 };
const partialFiles = (path) => readdirSync(path).filter((name) => name.endsWith('.partial'));

function* numbered(count) {
  for (let i = 0; i < count; i++) yield [pad((i * 7919) % count), 'x'.repeat(100)];
}

test('a load gives what puts and deletes in the same order would', async () => {
  const aByte = fc.constantFrom(0, 1, 0x80, 0xff);
  // Keys that differ only after many bytes, and keys that are prefixes of each other.
  const aTail = fc.tuple(
    fc.array(aByte, { maxLength: 1 }),
    fc.constantFrom(0, 7, 9),
    fc.array(aByte, { maxLength: 2 }),
  );
  const someEntries = fc.array(fc.tuple(aTail, fc.option(fc.nat(3000), { nil: undefined })), {
    maxLength: 300,
    size: 'max',
  });
  const property = fc.asyncProperty(fc.nat(12), someEntries, someEntries, async (shared, ...loads) => {
    const options = { keyEncoding: 'buffer', ...SMALL_RUNS };
    const [db, expected] = [await inMemory(options), await inMemory(options)];
    for (const [round, given] of loads.entries()) {
      const entries = given.map(([[head, zeros, tail], length], i) => [
        Buffer.from([...Array(shared).fill(7), ...head, ...Array(zeros).fill(0), ...tail]),
        length === undefined ? undefined : `${round} ${i};`.repeat(length).slice(0, length),
      ]);
      for (const [key, value] of entries) await (value === undefined ? expected.delete(key) : expected.put(key, value));
      await db.load(round === 0 ? entries : ReadableStream.from(entries));
      expect(JSON.stringify([...db.entries()])).toBe(JSON.stringify([...expected.entries()]));
    }
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 6), numRuns: Number(process.env.RUNS ?? 12) });
}, 600_000);

test('a load of many runs is there after a reopen, and not in an earlier snapshot', async () => {
  const path = folder();
  const db = await openAt(path, SMALL_RUNS);
  const snapshot = db.snapshot();
  await db.load(numbered(20_000));
  await db.put('after', 'the load');
  expect([[...db.keys({ snapshot })], partialFiles(path)]).toEqual([[], []]);
  await db.close();
  expect([...(await openAt(path)).keys()]).toHaveLength(20_001);
});

test("loaded entries get the family's encodings and TTL", async () => {
  const db = await inMemory({ keyEncoding: 'ordered', valueEncoding: 'json', ttl: 60_000 });
  await db.load(new Map([10, -1, 9].map((key) => [key, { key }])));
  expect([...db.values()]).toEqual([{ key: -1 }, { key: 9 }, { key: 10 }]);
  expect(await db.expiresAt(9)).toBeLessThanOrEqual(Date.now() + 60_000);
});

test('a load that fails leaves no entry and no file', async () => {
  const path = folder();
  const db = await openAt(path, SMALL_RUNS);
  async function* endingWith(last) {
    yield* numbered(3000);
    yield await last();
  }
  await expectCode(db.load(endingWith(() => ['key', 7])), 'KV_INVALID_VALUE', /'key'/);
  await expectCode(db.load(endingWith(() => 'key')), 'KV_INVALID_ARGUMENT', /pair/);
  await expectCode(db.load(7), 'KV_INVALID_ARGUMENT', /iterable/);
  expect(await failure(db.load(endingWith(() => Promise.reject('the source'))))).toBe('the source');
  await expectCode(db.load(endingWith(() => db.close().then(() => ['key', '']))), 'KV_CLOSED');
  expect(partialFiles(path)).toEqual([]);

  const reader = await openAt(path, { readOnly: true });
  expect([...reader.keys()]).toEqual([]);
  await expectCode(reader.load([['a', 'b']]), 'KV_READ_ONLY');
});

test('what a killed load left is removed by the next writer, and nothing else is', async () => {
  const path = folder();
  const loader = start('load-and-wait', [path]);
  await eventually(() => partialFiles(path).length > 3);
  await loader.kill();
  writeFileSync(join(path, 'load-notes.partial'), '');
  await openAt(path, { readOnly: true });
  expect(partialFiles(path).length).toBeGreaterThan(3);
  expect([[...(await openAt(path)).keys()], partialFiles(path)]).toEqual([[], ['load-notes.partial']]);
});
