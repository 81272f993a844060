import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect } from '@jest/globals';
import { open, openTemporary } from '../src/index.ts';

export { sleep };

const cleanups = [];

afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

export function afterThisTest(cleanup) {
  cleanups.push(cleanup);
}

/** An empty folder that is removed after the test. */
export function folder() {
  const path = realpathSync(mkdtempSync(join(tmpdir(), 'kv-test-')));
  afterThisTest(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

function closedAfterTest(db) {
  afterThisTest(() => db.close());
  return db;
}

export async function openAt(path, options?) {
  return closedAfterTest(await open(path, options));
}

export async function inMemory(options?) {
  return closedAfterTest(await openTemporary({ inMemory: true, ...options }));
}

/** What a call throws or rejects with; the test fails if it does neither. */
export async function failure(call) {
  let result: unknown;
  try {
    result = await (typeof call === 'function' ? call() : call);
  } catch (error) {
    return error;
  }
  throw new Error(`Expected a failure, but the result was ${result}`);
}

export async function expectCode(call, code, message = /./) {
  const error = await failure(call);
  expect({ code: error.code, message: error.message }).toEqual({ code, message: expect.stringMatching(message) });
}

export async function eventually(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries === 2000) throw new Error(`Never true: ${condition}`);
    await sleep(10);
  }
}

export const pad = (number) => String(number).padStart(6, '0');

export async function fill(db, family, count, valueAt = (i) => `value ${i}`) {
  const batch = db.batch();
  for (let i = 0; i < count; i++) batch.put(family, pad(i), valueAt(i));
  await batch.write();
}

/** How many entries the family's table files hold, whether or not a read would show them. */
export function entriesInFiles(family) {
  return Number(family.property('rocksdb.aggregated-table-properties').match(/# entries=(\d+)/)[1]);
}
