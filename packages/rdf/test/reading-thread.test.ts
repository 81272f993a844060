import { fstatSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, expect, test } from '@jest/globals';
// A thread cannot load TypeScript, so these are the built files.
import { MoraineError } from '../dist/index.js';
import { readEventsHere } from '../dist/read/read.js';
import { readInThread } from '../dist/read/thread/read-in-thread.js';
import { readInThread as withoutItsFile } from '../src/read/thread/read-in-thread.ts';

const folder = mkdtempSync(join(tmpdir(), 'moraine-thread-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, lines) {
  writeFileSync(join(folder, name), lines.join('\n'));
  return join(folder, name);
}

const lines = (count) => Array.from({ length: count }, (_, i) => `${i} _:s${i % 50} <urn:p> "æ${i}" .`);
const long = file('long.nq', lines(200_000));

const inThread = (path, options) =>
  readInThread(path, options, () => {
    throw new Error('the thread did not start');
  });

/** All that the caller gets, in its order. */
async function transcript(read, path, { skips = false, ...options } = {}) {
  const all = [];
  const describe = (error) => [error instanceof MoraineError, error.code, error.message, JSON.stringify(error.place)];
  const callbacks = {
    onError: skips ? (error) => all.push(['skipped', ...describe(error)]) : undefined,
    onWarning: (text) => all.push(['warning', text]),
    onProgress: (read, total) => all.push(['progress', read, total]),
  };
  try {
    for await (const { terms, ids, times, starts } of read(path, { ...options, ...callbacks }))
      all.push(['batch', ...[terms, ids, times, starts].map((list) => list.join())]);
  } catch (error) {
    all.push(['failed', ...describe(error)]);
  }
  return all;
}

const faulty = lines(20_000).with(9000, '9000 <urn:a> oops');
test.each([
  ['a fault after good batches', file('a.nq', faulty), {}, 'failed'],
  ['a line that is skipped', file('b.nq', faulty), { skips: true, name: 'input', scope: 'urn:s' }, 'skipped'],
  ['more skipped lines than one parcel takes', file('c.nq', Array(1500).fill('x')), { skips: true }, 'skipped'],
  ['a warning', file('d.nq', lines(3)), { timeFormat: 'seconds' }, 'warning'],
  [
    'a small table',
    file('e.csv', ['time,Heat', '2024-01-01,5']),
    { predicates: new Set(['urn:moraine:heat']) },
    'batch',
  ],
  ['a missing file', join(folder, 'none.nq'), {}, 'failed'],
])('a thread tells the same as a plain read of %s', async (_, path, options, kind) => {
  const expected = await transcript(readEventsHere, path, options);
  expect(expected.map(([first]) => first)).toContain(kind);
  expect(await transcript(inThread, path, options)).toEqual(expected);
});

test('where no thread can start, the file is read all the same', async () => {
  const path = file('f.nq', lines(3));
  const read = (...args) => withoutItsFile(...args, readEventsHere);
  expect(await transcript(read, path)).toEqual(await transcript(readEventsHere, path));
});

test('a thread waits for a slow caller, and closes its file when the caller leaves', async () => {
  const file = statSync(long);
  const holdsFile = () =>
    readdirSync('/dev/fd').some((fd) => {
      try {
        const { dev, ino } = fstatSync(Number(fd));
        return dev === file.dev && ino === file.ino;
      } catch {
        return false;
      }
    });
  for await (const _ of inThread(long, {})) {
    await setTimeout(700);
    expect(holdsFile()).toBe(true);
    break;
  }
  expect(holdsFile()).toBe(false);
});

test('a signal ends the read with its reason, and so does an error of a callback', async () => {
  const stop = new AbortController();
  const batches = inThread(long, { signal: stop.signal });
  await batches.next();
  stop.abort('enough');
  await expect(batches.next()).rejects.toBe('enough');
  await expect(inThread(long, { signal: stop.signal }).next()).rejects.toBe('enough');

  const onProgress = () => {
    throw new Error('mine');
  };
  await expect(inThread(long, { onProgress }).next()).rejects.toThrow('mine');
});
