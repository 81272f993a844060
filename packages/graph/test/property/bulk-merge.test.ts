import { expect, test } from '@jest/globals';
import { PropertyGraph } from '@moraine/graph';
import { open } from '@moraine/kv';
import { temporaryFolder } from '../../../../test/support/folders.ts';

const INDEXES = 'moraine.graph.indexes';
const LEAVES = 16_000;

test('the runs of a large deletion are merged together, without a stall, and compaction then goes on as before', async () => {
  await using db = await open(temporaryFolder());
  await using graph = await PropertyGraph.open(db);
  const leaves = Array.from({ length: LEAVES }, (_, i) => `leaf${i}`);
  await graph.load([
    ...['hub', ...leaves].map((id) => ({ id })),
    ...leaves.map((to) => ({ from: 'hub', to, type: 'HAS' })),
  ]);
  await db.family(INDEXES).compact();
  // More files than the 36 at which RocksDB stops writers, and none overlaps another.
  graph.bulkSizes = { ...graph.bulkSizes, runBytes: 8 };
  const [merges, stalls] = [[], []];
  db.on('compaction', (event) => event.family === INDEXES && event.inputEntries > 10 && merges.push(event));
  db.on('stall', (event) => stalls.push(event));
  await graph.deleteVertex('hub');
  await graph.close();

  const family = db.family(INDEXES);
  const resumed = new Promise((resolve) => db.on('compaction', (event) => event.inputEntries < 10 && resolve(event)));
  for (let file = 0; file < 4; file++) {
    await family.put('key', '');
    await family.flush();
  }
  await resumed;
  expect(merges.map(({ inputEntries }) => inputEntries)).toEqual([2 * 3 * LEAVES]);
  expect(stalls).toEqual([]);
});
