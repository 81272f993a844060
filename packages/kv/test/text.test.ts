import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { inMemory } from './support.ts';

test('text of any length comes back from every read, whether or not all of it is ASCII', async () => {
  // Around the lengths at which a size takes another byte, and at which strings are written or cut another way.
  const aLength = fc.tuple(fc.constantFrom(0, 12, 31, 126, 255, 1020), fc.nat(5)).map(([base, more]) => base + more);
  const aText = fc.tuple(fc.string({ minLength: 1 }), aLength).map(([unit, n]) => unit.repeat(n).slice(0, n));
  const anIntruder = fc.tuple(fc.nat(), fc.nat(), fc.constantFrom('\u0080', 'é', '€', '😀'));
  const someTexts = fc.array(aText, { minLength: 1, maxLength: 60, size: 'max' });
  const db = await inMemory();
  const property = fc.asyncProperty(someTexts, fc.array(anIntruder, { maxLength: 2 }), async (given, intruders) => {
    const values = [...given];
    for (const [which, where, character] of intruders) {
      const characters = [...values[which % values.length]];
      characters.splice(where % (characters.length + 1), 0, character);
      values[which % values.length] = characters.join('');
    }
    const keys = values.map((value, i) => String(100 + i) + value);
    const batch = db.batch().deleteRange(db, '1', '2');
    for (const [i, key] of keys.entries()) batch.put(db, key, values[i]);
    await batch.write();

    using tx = db.beginTransaction();
    await tx.put(db, '3', 'ü');
    expect(await db.entries().toArray()).toEqual(keys.map((key, i) => [key, values[i]]));
    expect(await db.keys().toArray()).toEqual(keys);
    expect([...db.values({ reverse: true })]).toEqual(values.toReversed());
    expect(await tx.values(db).toArray()).toEqual([...values, 'ü']);
    for (const _ of [1, 2]) expect(await db.getMany(keys)).toEqual(values);
    expect(db.getManySync(['missing', ...keys])).toEqual([undefined, ...values]);
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 6), numRuns: 60 });
});
