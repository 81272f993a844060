import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { StreamEngine } from '../src/index.ts';
import { RECORD, TripleTable } from '../src/windows/triple-table.ts';
import { brief, collect, int, reading, rspql, runQuery } from './helpers.ts';

test.each([
  ['few objects', 3],
  ['crowds of objects', 60],
])('the table of triples counts copies as a Map does, with %s per subject and predicate', (_, objects) => {
  const triple = fc.tuple(fc.constantFrom(1, 2, 65), fc.constantFrom(3, 4), fc.integer({ min: 1, max: objects }));
  const steps = fc.array(fc.oneof(triple, triple, fc.nat()), { maxLength: 300, size: 'max' });
  fc.assert(
    fc.property(steps, (list) => {
      const table = new TripleTable();
      const copies = [];
      for (const step of list) {
        if (Array.isArray(step)) copies.push([table.hold(...step), ...step]);
        else if (copies.length > 0) table.release(copies.splice(step % copies.length, 1)[0][0]);
      }
      expect(copies.map(([slot]) => [slot, ...table.records.subarray(slot * RECORD, slot * RECORD + 3)])).toEqual(
        copies,
      );
      expect(table.size).toBe(new Set(copies.map(([, ...ids]) => ids.join())).size);
      const inUse = new Uint8Array(66);
      table.markTerms(inUse);
      expect(new Set([...inUse.keys()].filter((id) => inUse[id]))).toEqual(
        new Set(copies.flatMap(([, ...ids]) => ids)),
      );
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('events that enter windows in bulk give the reports that they give one by one', async () => {
  const size = fc.integer({ min: 1, max: 25 });
  const windows = fc.array(fc.tuple(size, size), { minLength: 1, maxLength: 2 });
  const gaps = fc.array(fc.constantFrom(0, 0, 1, 1, 1, 1, 2, 2, 9, -6), { minLength: 10, maxLength: 60, size: 'max' });
  const options = fc.record({
    lateness: fc.constantFrom(0, 7),
    report: fc.constantFrom(['close', 'non-empty'], [{ every: 6 }], ['close', { every: 4 }]),
    tick: fc.constantFrom('tuple', 'time'),
  });
  await fc.assert(
    fc.asyncProperty(windows, gaps, options, async (shapes, steps, settings) => {
      const clauses = shapes.map(
        ([range, step], i) => `FROM NAMED WINDOW <urn:w${i}> ON <urn:s> [RANGE ${range} STEP ${step}]`,
      );
      const text = `SELECT ?w ?v ${clauses.join(' ')} { WINDOW ?w { ?s <urn:v> ?v } }`;
      const events = steps.map((_, i) =>
        reading(
          steps.slice(0, i + 1).reduce((sum, by) => sum + by, 100),
          i,
        ),
      );
      await using engine = await StreamEngine.open();
      const single = collect(await engine.register(text, settings));
      for (const one of events) await engine.add('urn:s', one);
      await engine.closeStream('urn:s');
      expect(brief((await runQuery(text, events, settings)).reports)).toEqual(brief(await single));
    }),
    { seed: 2, numRuns: Number(process.env.RUNS ?? 20) * 3 },
  );
});

test('a variable may be called __proto__', async () => {
  const { reports } = await runQuery(rspql('(?v AS ?__proto__) ?s', 'RANGE 10'), [reading(1, 7)]);
  expect(Object.entries(reports[0].toJSON().bindings[0])).toEqual([
    ['__proto__', int(7)],
    ['s', '<urn:e1>'],
  ]);
});
