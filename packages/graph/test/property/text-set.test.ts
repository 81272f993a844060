import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { TextSet } from '../../src/property/traversal/text-set.ts';

test('it tells new texts from known ones as a Set does, over several pages', () => {
  const texts = fc.sample(fc.string({ unit: 'binary', maxLength: 3 }), { seed: 1, numRuns: 20_000 });
  const [ours, theirs] = [new TextSet(), new Set()];
  const all = [...texts, ...texts];
  expect(all.map((text) => ours.add(text))).toEqual(all.map((text) => theirs.size < theirs.add(text).size));
  expect(ours.size).toBe(theirs.size);
  expect(ours.size).toBeGreaterThan(10_000);
});
