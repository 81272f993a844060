import { expect, test } from '@jest/globals';
import { run } from './processes.ts';
import { folder } from './support.ts';

const firstSeed = Number(process.env.SEED ?? 1);
const seeds = Array.from({ length: Number(process.env.RUNS ?? 4) }, (_, i) => [
  firstSeed + i,
  i % 2 ? 'exit' : 'return',
]);

test.each(seeds)(
  'random calls with seed %d neither crash nor hang, and end by %s',
  async (seed, ending) => {
    const outcomes = JSON.parse(await run('random-calls', [folder(), seed, 5000, ending]));
    expect(outcomes.ok).toBeGreaterThan(500);
    expect(Object.keys(outcomes)).toEqual(expect.arrayContaining(['KV_CLOSED', 'KV_INVALID_KEY', 'KV_INVALID_OPTION']));
  },
  180_000,
);
