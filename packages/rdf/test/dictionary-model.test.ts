import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { TermDictionary } from '../src/internal.ts';

test('through growth and sweeps, the dictionary agrees with a Map', () => {
  const text = fc.oneof(fc.nat(60).map(String), fc.string({ unit: 'binary', minLength: 1, maxLength: 5 }));
  const round = fc.tuple(fc.array(text, { maxLength: 80, size: 'max' }), fc.integer({ min: 1, max: 4 }));
  fc.assert(
    fc.property(fc.array(round, { minLength: 1, maxLength: 5 }), (rounds) => {
      const dictionary = new TermDictionary();
      const model = new Map();
      for (const [texts, keepEvery] of rounds) {
        expect(texts.map((one) => dictionary.find(one))).toEqual(texts.map((one) => model.get(one)));
        for (const one of texts) if (!model.has(one)) model.set(one, dictionary.intern(one));
        expect([...model].map(([one, id]) => [dictionary.text(id), dictionary.intern(one)])).toEqual([...model]);
        for (const [one, id] of model) if (id % keepEvery !== 0) model.delete(one);
        const markTerms = (inUse) => {
          for (const id of model.values()) inUse[id] = 1;
        };
        dictionary.sweep([{ markTerms }]);
        expect(dictionary.size).toBe(model.size);
      }
    }),
    { seed: 3, numRuns: 200 },
  );
});
