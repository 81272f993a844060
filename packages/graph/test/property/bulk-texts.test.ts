import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { DistinctTexts } from '../../src/property/bulk/distinct-texts.ts';

const name = fc.string({ unit: 'binary', minLength: 1, maxLength: 3 }).filter((text) => !text.includes('\0'));
const names = fc.array(fc.tuple(fc.constantFrom('', 'a shared beginning/', 'é'.repeat(60)), name), { size: 'medium' });
const RUNS = { seed: 1, numRuns: 200 };

test('texts are numbered in the order in which they first came, as in a Set', () => {
  fc.assert(
    fc.property(names, name, (parts, other) => {
      const given = [...parts, ...parts].map((pair) => pair.join(''));
      const expected = [...new Set(given)];
      const texts = new DistinctTexts();
      expect(given.map((text) => [texts.indexOf(other), texts.add(text)][1])).toEqual(
        given.map((text) => expected.indexOf(text)),
      );
      expect(texts.indexOf(other)).toBe(expected.indexOf(other));
      expect(Array.from({ length: texts.count }, (_, index) => texts.text(index))).toEqual(expected);
    }),
    RUNS,
  );
});

test('sorted texts are in the order of their bytes, and each ends with one terminator', () => {
  fc.assert(
    fc.property(names, (parts) => {
      const given = [...new Set(parts.map((pair) => `${pair.join('')}\0`))];
      const texts = new DistinctTexts();
      for (const [index, text] of given.entries()) texts.add(index % 2 ? text : text.slice(0, -1));
      const [sorted, ranks] = texts.sorted('\0');
      const expected = given.toSorted((a, b) => Buffer.from(a).compare(Buffer.from(b)));
      expect(expected.map((_, rank) => sorted.text(rank))).toEqual(expected);
      expect([...ranks].map((rank) => expected[rank])).toEqual(given);
    }),
    RUNS,
  );
});
