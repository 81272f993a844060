import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { RowIndex } from '../src/rows/row-index.ts';

const small = fc.nat(3);
const bound = fc.constantFrom(1, 2, 65);
const seldomUnbound = fc.nat(150).map((number) => number && 1 + (number % 3));

test.each([
  ['unbound cells included', small, small],
  ['when few rows share a key', bound, bound],
  ['when a key comes to have many', fc.constantFrom(1, 65), fc.nat(40)],
  ['when an unbound cell comes late', seldomUnbound, small],
])('finds exactly the rows that agree with a key while rows come and go, %s', (_, cell, other) => {
  const steps = fc.array(fc.tuple(fc.tuple(cell, other, cell), fc.boolean(), fc.tuple(cell, cell)), {
    maxLength: 200,
    size: 'max',
  });
  fc.assert(
    fc.property(steps, (list) => {
      const index = new RowIndex(3, Int32Array.of(2, 0));
      const model = new Map();
      for (const [row, removes, key] of list) {
        const weight = removes && model.get(`${row}`) > 0 ? -model.get(`${row}`) : 1;
        model.set(`${row}`, (model.get(`${row}`) ?? 0) + weight);
        index.add(Int32Array.from(row), 0, weight);

        const count = index.match(Int32Array.from(key));
        const { cells, weights } = index.rows;
        const found = [...index.matches.subarray(0, count)].map(
          (slot) => `${cells.subarray(3 * slot, 3 * slot + 3)}×${weights[slot]}`,
        );
        const agree = (a, b) => a * b === 0 || Number(a) === b;
        const expected = [...model].filter(
          ([text, copies]) => copies > 0 && agree(text.split(',')[2], key[0]) && agree(text.split(',')[0], key[1]),
        );
        expect(found.sort()).toEqual(expected.map((entry) => entry.join('×')).sort());
      }
    }),
    { seed: 4, numRuns: 40 },
  );
});
