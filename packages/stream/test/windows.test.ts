import { expect, test } from '@jest/globals';
import { StreamEngine } from '../src/index.ts';
import { brief, collect, event, int, quad, reading, rspql, runQuery, typed } from './helpers.ts';

const run = async (...args: Parameters<typeof runQuery>) => brief((await runQuery(...args)).reports);

test('a window holds its start and not its end, and the end of input closes those that hold events', async () => {
  const events = [reading(0, 1), reading(999, 2), reading(1000, 3)];
  expect(await run(rspql('?v', 'RANGE 2000 STEP 1000'), events)).toEqual([
    [1000, '1', '2'],
    [2000, '1', '2', '3'],
    [3000, '3'],
  ]);
});

test('a triple counts once whatever its graph, and stays while any copy does', async () => {
  const triple = ['<urn:a>', '<urn:v>', int(1)];
  const events = [event(0, triple), event(15, [...triple, '<urn:g>']), reading(50, 2)];
  expect(await run(rspql('?v', 'RANGE 20 STEP 10', { operator: 'IStream' }), events)).toEqual([
    [10, '1'],
    [60, '2'],
  ]);
  expect(await run(rspql('?v', 'RANGE 20 STEP 10', { operator: 'DStream' }), events)).toEqual([[40, '1']]);
});

test('empty windows report nothing, even for COUNT, but a window without a match reports zero', async () => {
  const events = [reading(0, 1), event(55, ['<urn:a>', '<urn:other>', int(1)])];
  expect(await run(rspql('(COUNT(*) AS ?n)', 'RANGE 10'), events)).toEqual([
    [10, '1'],
    [60, '0'],
  ]);
});

test('a gap of a trillion steps is passed over, and so are closes that change nothing', async () => {
  const events = [reading(0, 1), reading(1e12, 2)];
  expect(await run(rspql('?v', 'RANGE 1'), events)).toEqual([
    [1, '1'],
    [1e12 + 1, '2'],
  ]);
  expect(await run(rspql('?v', 'RANGE P300D STEP 1', { operator: 'IStream' }), events)).toEqual([
    [1, '1'],
    [1e12 + 1, '2'],
  ]);
});

test('shifting all times by a multiple of the step changes only the timestamps', async () => {
  const query = rspql('(SUM(?v) AS ?sum)', 'RANGE 3000 STEP 1000');
  const from = (shift) =>
    run(
      query,
      Array.from({ length: 40 }, (_, i) => reading(shift + 377 * i, i, `e${i}`)),
    );
  const shifted = (await from(1.76e12)).map(([time, ...rows]) => [time - 1.76e12, ...rows]);
  expect(shifted).toEqual(await from(0));
  expect(shifted).toHaveLength(17);
});

test('a late event joins the windows that are still open, and lateness keeps them all open', async () => {
  const events = [reading(12, 1), reading(5, 2)];
  const query = rspql('?v', 'RANGE 20 STEP 10');
  const strict = await runQuery(query, events);
  expect([strict.lateEvents, brief(strict.reports)]).toEqual([
    1,
    [
      [20, '1', '2'],
      [30, '1'],
    ],
  ]);
  const patient = await runQuery(query, events, { lateness: 'PT0.005S' });
  expect([patient.lateEvents, brief(patient.reports)]).toEqual([
    0,
    [
      [10, '2'],
      [20, '1', '2'],
      [30, '1'],
    ],
  ]);
});

test('a typed literal leaves a window as it entered', async () => {
  const literals = [
    typed('+01', 'int'),
    typed('1.50', 'decimal'),
    typed('1E3', 'double'),
    '"a\\n\\"b"@en-gb',
    typed('x', 'integer'),
  ];
  const events = literals.map((literal, i) => event(10 * i, ['<urn:a>', '<urn:v>', literal]));
  const { reports } = await runQuery(rspql('?v (MAX(?v) AS ?max)', 'RANGE 10', { rest: 'GROUP BY ?v' }), events);
  expect(reports.map((report) => report.toJSON().bindings)).toEqual(literals.map((text) => [{ v: text, max: text }]));
});

test('sums stay exact beyond 2^53, and doubles leave no trace', async () => {
  const sums = async (...literals) => {
    const events = literals.map((literal, i) => event(i, [`<urn:e${i}>`, '<urn:v>', literal]));
    return (await run(rspql('(SUM(?v) AS ?sum)', 'RANGE 2 STEP 1'), events)).map(([, sum]) => sum);
  };
  expect(await sums(int('9007199254740991'), int(2), typed('0.1', 'decimal'), typed('0.2', 'decimal'))).toEqual([
    '9007199254740991',
    '9007199254740993',
    '2.1',
    '0.3',
    '0.2',
  ]);
  expect(await sums(...['1e300', '1e-5', 'NaN', 'INF', '3'].map((lexical) => typed(lexical, 'double')))).toEqual([
    '1.0E300',
    '1.0E300',
    'NaN',
    'NaN',
    'INF',
    '3',
  ]);
});

test('a sibling window shows its own latest closed content, and the slower stream sets the pace', async () => {
  await using engine = await StreamEngine.open();
  const query = await engine.register(`PREFIX : <urn:> SELECT ?fast ?slow
    FROM NAMED WINDOW :f ON :s1 [RANGE 10] FROM NAMED WINDOW :w ON :s2 [RANGE 20]
    WHERE { WINDOW :f { ?a :v ?fast } WINDOW :w { ?b :v ?slow } }`);
  await engine.add('urn:s1', [reading(5, 1), reading(15, 2), reading(25, 3), reading(35, 4)]);
  await engine.add('urn:s2', [reading(1, 100), reading(21, 200)]);
  await engine.closeStream('urn:s1');
  await engine.closeStream('urn:s2');
  expect(brief(await collect(query))).toEqual([
    [20, '2,100'],
    [30, '3,100'],
    [40, '4,200'],
  ]);
  expect(query.lateEvents).toBe(0);
});

test('static data added in mid-stream is seen by the next window, and by no earlier one', async () => {
  await using engine = await StreamEngine.open();
  const query = await engine.register(`PREFIX : <urn:> REGISTER IStream :out AS SELECT ?name
    FROM NAMED WINDOW :w ON :s [RANGE 100 STEP 10] WHERE { WINDOW :w { ?s :v ?v } ?s :name ?name }`);
  await engine.add('urn:s', [reading(0, 1, 'a'), reading(25, 2, 'b')]);
  await engine.addStatic([quad('<urn:a>', '<urn:name>', '"Ada"')]);
  await engine.closeStream('urn:s');
  expect(brief(await collect(query))).toEqual([[30, 'Ada']]);
});
