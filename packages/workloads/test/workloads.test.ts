import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { valueFor } from '../src/data.ts';
import { GROUPS, KEY_BYTES, keyOf, openMoraine, Testbed, VALUE_BYTES } from '../src/index.ts';
import { scattered, seeded, shuffled, zipfian } from '../src/random.ts';

const folder = mkdtempSync(join(tmpdir(), 'workloads-test-'));
const path = join(folder, 'db');
afterAll(() => rmSync(folder, { recursive: true }));

/** `distort` stands between the Map and whoever reads it. */
function mapStores(distort = (value) => value) {
  const map = new Map();
  const get = (key) => distort(map.get(key), key);
  const put = async (key, value) => map.set(key, value);
  const range = (from, limit, visit) => {
    const keys = [...map.keys()].filter((key) => key >= from).sort();
    for (const key of keys.slice(0, limit)) if (get(key)) visit(key, get(key));
  };
  const store = {
    ...{ put, putDurably: put, getSync: get, range },
    putMany: (keys, values) => Promise.all(keys.map((key, i) => put(key, values[i]))),
    load: (entries) => Promise.all(Array.from(entries, ([key, value]) => put(key, value))),
    merge: (key, operand) => put(key, map.has(key) ? `${map.get(key)},${operand}` : operand),
    get: async (key) => get(key),
    getMany: async (keys) => keys.map(get),
    scan: (visit) => range('', Infinity, visit),
  };
  return (group) => async () => ({ ...store, close: async () => group.start === 'empty' && map.clear() });
}

async function answersOf(openStore, group, seed = 'a') {
  const testbed = new Testbed(openStore, path, group, 3000);
  const answers = {};
  try {
    for (const workload of await testbed.start()) {
      const run = await testbed.prepare(workload, seed + workload.name);
      await run.perform(() => {});
      answers[workload.name] = await run.finish();
    }
    return answers;
  } finally {
    await testbed.remove();
  }
}

test.each(GROUPS)('in $name, Moraine answers as a Map does, and another seed gives other answers', async (group) => {
  const answers = await answersOf(openMoraine, group);
  expect(Object.keys(answers)).toEqual(group.workloads.map(({ name }) => name));
  expect(answers).toEqual(await answersOf(mapStores()(group), group));
  expect(answers).not.toEqual(await answersOf(mapStores()(group), group, 'b'));
  expect(existsSync(path)).toBe(false);
});

test.each(GROUPS.flatMap((group) => group.workloads.map((workload) => [workload.name, group, workload])))(
  '%s notices a store that loses its keys',
  async (_, group, workload) => {
    const alone = { ...group, start: group.start === 'empty' ? 'empty' : 'filled', workloads: [workload] };
    const [right, wrong] = [undefined, () => undefined].map((distort) => mapStores(distort)(alone));
    const expected = await answersOf(right, alone);
    expect(await answersOf(wrong, alone).catch(() => 'a failure')).not.toEqual(expected);
  },
);

test('records have the stated sizes, and keys sort as their numbers', () => {
  expect([keyOf(0).length, valueFor(0).length]).toEqual([KEY_BYTES, VALUE_BYTES]);
  expect([9, 10, 123_456_789].map(keyOf)).toEqual(['0000000000000009', '0000000000000010', '0000000123456789']);
});

test('a shuffle and a scatter have each record once', () => {
  const all = Array.from({ length: 1000 }, (_, i) => i);
  for (const order of [[...shuffled(1000, seeded('a'))], all.map((rank) => scattered(rank, 1000))]) {
    expect(order).not.toEqual(all);
    expect(order.sort((a, b) => a - b)).toEqual(all);
  }
});

test("ranks follow Zipf's law", () => {
  const weightBelow = (end) => Array.from({ length: end }, (_, i) => (i + 1) ** -0.99).reduce((a, b) => a + b);
  const ranks = Array.from({ length: 20_000 }, zipfian(10_000, seeded('a')));
  for (const end of [1, 10, 1000, 10_000]) {
    const share = ranks.filter((rank) => rank < end).length / ranks.length;
    expect(Math.abs(share - weightBelow(end) / weightBelow(10_000))).toBeLessThan(0.02);
  }
});
