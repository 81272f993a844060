import { randomBytes } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { RateLimiter } from '../src/index.ts';
import { eventually, expectCode, fill, folder, inMemory, openAt, sleep } from './support.ts';

const MB = 1e6;

async function withOneMegabyte(rateLimiter) {
  const db = await openAt(folder(), { rateLimiter, valueEncoding: 'buffer' });
  await fill(db, db, 100, () => randomBytes(10_000));
  return db;
}

test('one limiter counts the flushes of several databases', async () => {
  const limiter = new RateLimiter({ bytesPerSecond: 100 * MB, refillPeriod: 10, fairness: 5 });
  const totals = [];
  for (const db of [await withOneMegabyte(limiter), await withOneMegabyte(limiter)]) {
    await db.flush();
    totals.push(Math.floor(limiter.totalBytes / MB));
  }
  expect([totals, limiter.totalRequests > 1]).toEqual([[1, 2], true]);
});

test('a new rate applies to a flush that the old one is holding up', async () => {
  const limiter = new RateLimiter({ bytesPerSecond: 1000, refillPeriod: 10 });
  const db = await withOneMegabyte(limiter);
  const flushed = db.flush().then(() => 'flushed');
  await eventually(() => limiter.totalBytes > 0);
  expect(await Promise.race([flushed, sleep(200, 'held up')])).toBe('held up');
  limiter.bytesPerSecond = 100 * MB;
  expect([await flushed, limiter.bytesPerSecond]).toEqual(['flushed', 100 * MB]);
});

test.each([
  ['writes', 2],
  ['reads', 1],
  ['all', 3],
])("the mode '%s' counts %d MB for a flush and a compaction of 1 MB", async (mode, megabytes) => {
  const limiter = new RateLimiter({ bytesPerSecond: 100 * MB, refillPeriod: 10, mode });
  await (await withOneMegabyte(limiter)).compact();
  expect(Math.floor(limiter.totalBytes / MB)).toBe(megabytes);
});

test('an auto-tuned limiter lowers its rate when idle, and refuses a rate from outside', async () => {
  const limiter = new RateLimiter({ bytesPerSecond: 1000 * MB, refillPeriod: 1, autoTune: true });
  const db = await openAt(folder(), { rateLimiter: limiter });
  const first = limiter.bytesPerSecond;
  await eventually(() =>
    db
      .put('k', 'v')
      .then(() => db.flush())
      .then(() => limiter.bytesPerSecond < first),
  );
  await expectCode(() => Reflect.set(limiter, 'bytesPerSecond', MB), 'KV_UNSUPPORTED', /autoTune/);
});

test('rates that RocksDB would abort or hang on are refused', async () => {
  for (const options of [
    undefined,
    {},
    { bytesPerSecond: 0 },
    { bytesPerSecond: 9 },
    { bytesPerSecond: MB, fairness: 0 },
  ]) {
    await expectCode(() => new RateLimiter(options), 'KV_INVALID_OPTION');
  }
  await expectCode(
    () => Reflect.set(new RateLimiter({ bytesPerSecond: MB }), 'bytesPerSecond', -1),
    'KV_INVALID_ARGUMENT',
  );
});

test('a database in memory takes no limiter', async () => {
  await expectCode(
    inMemory({ rateLimiter: new RateLimiter({ bytesPerSecond: MB }) }),
    'KV_INVALID_OPTION',
    /in memory/,
  );
});
