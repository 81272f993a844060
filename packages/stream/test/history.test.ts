import { expect, test } from '@jest/globals';
import { openTemporary } from '@moraine/kv';
import fc from 'fast-check';
import { StreamEngine } from '../src/index.ts';
import { brief, collect, event, int, quad, reading } from './helpers.ts';

const PREFIX = 'PREFIX : <urn:> PREFIX baseline: <https://janus.rs/baseline#> PREFIX janus: <https://janus.rs/fn#>';
const measured = (time, sensor, value, state = 'ok') =>
  event(time, [`<urn:${sensor}>`, '<urn:v>', int(value)], [`<urn:${sensor}>`, '<urn:state>', `"${state}"`]);
const PAST = [measured(10, 'a', 10), measured(20, 'a', 20, 'warm'), measured(25, 'b', 5), measured(30, 'a', 60, 'hot')];

async function ask(text, { options = {}, live = [], past = PAST } = {}) {
  await using db = await openTemporary({ inMemory: true });
  await using engine = await StreamEngine.open(db);
  await engine.add('urn:log', past);
  await engine.addStatic([quad('<urn:a>', '<urn:room>', '"hall"')]);
  const query = await engine.register(`${PREFIX} ${text}`, options);
  await engine.add('urn:live', live);
  await engine.closeStream('urn:live');
  return await collect(query);
}

test('a fixed window holds both of its ends, is stamped with the second, and joins static data', async () => {
  const reports = await ask(
    'SELECT ?v ?room FROM NAMED WINDOW :h ON LOG :log [START 20 END "1970-01-01T00:00:00.030Z"] { WINDOW :h { ?s :v ?v } OPTIONAL { ?s :room ?room } }',
  );
  expect([reports[0].source, brief(reports)]).toEqual(['historical', [[30, '20,hall', '5', '60,hall']]]);
  expect(
    await ask('SELECT (COUNT(*) AS ?n) FROM NAMED WINDOW :h ON LOG :log [START 40 END 50] { WINDOW :h { ?s ?p ?o } }'),
  ).toEqual([]);
});

test('sliding windows begin at now less the offset, and are cut off at now', async () => {
  const reports = await ask(
    'SELECT ?v FROM NAMED WINDOW :h ON LOG :log [OFFSET 19 RANGE 12 STEP 7] { WINDOW :h { ?s :v ?v } }',
    { options: { now: 30 } },
  );
  expect(brief(reports)).toEqual([
    [23, '20'],
    [30, '20', '5'],
    [30, '5'],
  ]);
});

test('a historical window gives the rows that the live window over the same span did', async () => {
  const times = fc.array(fc.tuple(fc.integer({ min: 60, max: 119 }), fc.nat(3), fc.nat(9)), {
    minLength: 1,
    maxLength: 30,
  });
  await fc.assert(
    fc.asyncProperty(times, fc.constantFrom(2, 3, 5), fc.integer({ min: 1, max: 4 }), async (list, step, steps) => {
      await using db = await openTemporary({ inMemory: true });
      await using engine = await StreamEngine.open(db);
      const range = step * steps;
      const over = (window, options = {}) =>
        engine.register(
          `${PREFIX} SELECT ?s (AVG(?v) AS ?mean) FROM NAMED WINDOW :w ON ${window} { WINDOW :w { ?s :v ?v ; :state [] } } GROUP BY ?s`,
          options,
        );
      const live = await over(`:s [RANGE ${range} STEP ${step}]`, { lateness: 100 });
      for (const [time, sensor, value] of list) await engine.add('urn:s', measured(time, sensor, value));
      await engine.closeStream('urn:s');
      const expected = brief(await collect(live));
      expect(brief(await collect(await over(`LOG :s [OFFSET 180 RANGE ${range} STEP ${step}]`, { now: 180 })))).toEqual(
        expected,
      );
      const [close, ...rows] = expected[expected.length >> 1];
      expect(brief(await collect(await over(`LOG :s [START ${close - range} END ${close - 1}]`)))).toEqual([
        [close - 1, ...rows],
      ]);
    }),
    { seed: 7, numRuns: 15 },
  );
});

test('a log name that no stream has reads them all, with a warning', async () => {
  const warnings = [];
  const options = { onWarning: (message) => warnings.push(message) };
  const reports = await ask(
    'SELECT (COUNT(*) AS ?n) FROM NAMED WINDOW :h ON LOG :store [START 0 END 99] { WINDOW :h { ?s :v ?v } }',
    { options, live: [reading(1, 1)] },
  );
  expect([brief(reports), warnings]).toEqual([
    [[99, '4']],
    ['no stored stream is named <urn:store>; all are read: urn:log'],
  ]);
});

const LIVE = 'FROM NAMED WINDOW :l ON STREAM :live [RANGE 100]';
const live = [measured(150, 'a', 100), measured(160, 'c', 1)];
const withBaseline = (
  window,
  clause,
) => `SELECT ?sensor ?past ?was FROM NAMED WINDOW :h ON LOG :log [${window}] ${LIVE} ${clause}
  { WINDOW :h { ?sensor :v ?mean ; :state ?state } WINDOW :l { ?sensor :v ?now } ?sensor baseline:mean ?past ; baseline:state ?was FILTER(janus:abs_diff(?now, ?past) > 5) }`;

test.each([
  [
    'AGGREGATE takes means, and else the latest value',
    'OFFSET 30 RANGE 10',
    'USING BASELINE :h AGGREGATE',
    {},
    'urn:a,30,hot',
  ],
  ['AGGREGATE over a fixed window', 'START 0 END 29', 'USING BASELINE :h AGGREGATE', {}, 'urn:a,15,warm'],
  ['LAST takes the last window', 'OFFSET 30 RANGE 10', 'USING BASELINE :h LAST', {}, 'urn:a,60,hot'],
  ['without the clause it is AGGREGATE', 'OFFSET 30 RANGE 10', '', {}, 'urn:a,30,hot'],
  ['or the mode that it was registered with', 'OFFSET 30 RANGE 10', '', { baseline: 'last' }, 'urn:a,60,hot'],
])('a baseline: %s', async (_, window, clause, options, row) => {
  const reports = await ask(withBaseline(window, clause), { options: { now: 40, ...options }, live });
  expect([reports[0].source, brief(reports)]).toEqual(['live', [[200, row]]]);
});

test("a row's anchor is else its first IRI", async () => {
  const text = `SELECT ?x ?past FROM NAMED WINDOW :h ON LOG :log [START 25 END 25] ${LIVE} USING BASELINE :h LAST { WINDOW :h { ?device :v ?level } ?x baseline:level ?past }`;
  expect(brief(await ask(text, { live }))).toEqual([[200, 'urn:b,5']]);
});

test('any other hybrid query joins history and live data directly', async () => {
  const text = `SELECT ?s ?now (MAX(?v) AS ?record) FROM NAMED WINDOW :h ON LOG :log [START 0 END 99] ${LIVE}
    { WINDOW :l { ?s :v ?now } OPTIONAL { WINDOW :h { ?s :v ?v } } } GROUP BY ?s ?now`;
  expect(brief(await ask(text, { live }))).toEqual([[200, 'urn:a,100,60', 'urn:c,1']]);
});

test('history passes through in bounded memory, sliding or fixed', async () => {
  await using db = await openTemporary();
  await using engine = await StreamEngine.open(db);
  await engine.add(
    'urn:s',
    Array.from({ length: 60_000 }, (_, i) => reading(i, i)),
  );
  const sumOver = (window) =>
    `${PREFIX} SELECT (SUM(?v) AS ?sum) FROM NAMED WINDOW :h ON LOG :s [${window}] { WINDOW :h { ?s :v ?v } }`;
  for (const window of ['OFFSET 60000 RANGE 1000', 'START 0 END 60000']) {
    let total = 0;
    for await (const { bindings } of await engine.register(sumOver(window), { now: 60_000 })) {
      total += Number(bindings[0].get('sum').value);
      expect(engine.workspace.dictionary.size).toBeLessThan(40_000);
    }
    expect(total).toBe((59_999 * 60_000) / 2);
  }
});

test('without a database, history is refused', async () => {
  await using engine = await StreamEngine.open();
  await expect(engine.register('SELECT * FROM NAMED WINDOW <h> ON LOG <s> [START 0 END 1] {}')).rejects.toThrow(
    'needs a database',
  );
});
