import { expect, test } from '@jest/globals';
import { BatchBuilder } from '@moraine/rdf/internal';
import fc from 'fast-check';
import { sortByTime } from '../src/sort/sort-by-time.ts';

/** Each event's subject tells its place in the input. */
async function* batchesOf(timesByBatch, paddingBytes = 0) {
  let place = 0;
  for (const times of timesByBatch) {
    const builder = new BatchBuilder();
    for (const time of times) {
      const subject = builder.intern(`<urn:${place++}>`);
      builder.addIds(subject, builder.intern('<urn:p>'), builder.intern(`"${place}${'æ'.repeat(paddingBytes / 2)}"`));
      if (time % 2) builder.addIds(subject, builder.intern('<urn:q>'), subject, builder.intern('<urn:g>'));
      builder.endEvent(time);
    }
    yield builder.toEventBatch();
  }
}

async function eventsOf(batches) {
  const events = [];
  for await (const { terms, ids, times, starts } of batches) {
    for (const [i, time] of times.entries())
      events.push([time, Array.from(ids.subarray(4 * starts[i], 4 * starts[i + 1]), (id: number) => terms[id]).join()]);
  }
  return events;
}

const sortedInMemory = async (batches) => (await eventsOf(batches)).sort(([a], [b]) => a - b);

test('the result is that of a stable sort, however many runs and merges it takes', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.array(fc.integer({ min: -5, max: 20 }), { minLength: 1 }), { maxLength: 30, size: 'max' }),
      fc.record({ runBytes: fc.constantFrom(1, 2000, 1e9), fanIn: fc.integer({ min: 2, max: 4 }) }),
      async (times, sizes) =>
        expect(await eventsOf(sortByTime(batchesOf(times), undefined, sizes))).toEqual(
          await sortedInMemory(batchesOf(times)),
        ),
    ),
    { seed: 1, numRuns: 40 },
  ));

test('long terms make more and smaller batches, and ties across them stay in order', async () => {
  const times = Array.from({ length: 5 }, () => [3, 1, 2, 1, 1, 3, 1, 1]);
  const sorted = [];
  for await (const batch of sortByTime(batchesOf(times, 200_000), undefined, { runBytes: 1, fanIn: 2 }))
    sorted.push(batch);
  expect(Math.max(...sorted.map(({ eventCount }) => eventCount))).toBe(3);
  expect(await eventsOf(sorted)).toEqual(await sortedInMemory(batchesOf(times, 200_000)));
});

test('an abort ends it with its reason', async () => {
  await expect(eventsOf(sortByTime(batchesOf([[2, 1]]), AbortSignal.abort(new Error('enough'))))).rejects.toThrow(
    'enough',
  );
});
