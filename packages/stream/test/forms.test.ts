import { expect, test } from '@jest/globals';
import { PropertyGraph, RdfStore } from '@moraine/graph';
import { openTemporary } from '@moraine/kv';
import { StreamEngine } from '../src/index.ts';
import { brief, collect, event, quad, reading, rspql, runQuery } from './helpers.ts';

const PREFIX = 'PREFIX : <urn:>';
const OVER = 'FROM NAMED WINDOW :w ON :s [RANGE 20 STEP 10]';
const json = async (...args: Parameters<typeof runQuery>) =>
  (await runQuery(...args)).reports.map((report) => report.toJSON());

test('ASK answers at each close, and with IStream and DStream when its answer turns', async () => {
  const events = [reading(1, 1), reading(11, 9), reading(21, 1), reading(31, 1)];
  const answers = async (operator) =>
    (await json(`${PREFIX} REGISTER ${operator} :o AS ASK ${OVER} { WINDOW :w { ?s :v 9 } }`, events)).map(
      ({ timestamp, boolean }) => `${timestamp} ${boolean}`,
    );
  expect(await answers('RStream')).toEqual(['10 false', '20 true', '30 true', '40 false', '50 false']);
  expect([await answers('IStream'), await answers('DStream')]).toEqual([['20 true'], ['40 true']]);
});

test('CONSTRUCT gives a set of valid triples, and each solution blank nodes of its own that leave with it', async () => {
  const text = (operator) =>
    `${PREFIX} REGISTER ${operator} :o AS CONSTRUCT { :all :has ?v . ?v :no :literal . [] :of ?v } ${OVER} { WINDOW :w { [] :v ?v } }`;
  const events = [reading(1, 7), reading(11, 7), reading(50, 8)];
  const [entered, left] = await Promise.all(['IStream', 'DStream'].map((operator) => json(text(operator), events)));
  const kinds = (reports) =>
    reports.map(({ timestamp, triples }) => [timestamp, ...triples.map(({ predicate }) => predicate).sort()]);
  expect(kinds(entered)).toEqual([
    [10, '<urn:has>', '<urn:of>'],
    [20, '<urn:of>'],
    [60, '<urn:has>', '<urn:of>'],
  ]);
  expect(kinds(left)).toEqual([
    [30, '<urn:of>'],
    [40, '<urn:has>', '<urn:of>'],
  ]);
  const blankNodes = (reports) =>
    reports.flatMap(({ triples }) => triples.map(({ subject }) => subject)).filter((subject) => subject[0] === '_');
  expect(new Set(blankNodes(entered)).size).toBe(3);
});

test("a CONSTRUCT query's output is a stream that another reads, to its end, and a circle is refused", async () => {
  await using engine = await StreamEngine.open();
  const second = await engine.register(
    `${PREFIX} SELECT (MAX(?sum) AS ?max) FROM NAMED WINDOW :w ON :sums [RANGE 30] { WINDOW :w { :total :is ?sum } }`,
  );
  await engine.register(
    `${PREFIX} REGISTER RStream :sums AS CONSTRUCT { :total :is ?sum } FROM NAMED WINDOW :w ON :s [RANGE 10] { SELECT (SUM(?v) AS ?sum) { WINDOW :w { ?e :v ?v } } }`,
  );
  await expect(
    engine.register(
      `${PREFIX} REGISTER RStream :s AS CONSTRUCT { ?s ?p ?o } FROM NAMED WINDOW :w ON :sums [RANGE 1] { WINDOW :w { ?s ?p ?o } }`,
    ),
  ).rejects.toThrow('its own output');
  await engine.add('urn:s', [reading(1, 1), reading(2, 2), reading(15, 9), reading(25, 4)]);
  await engine.closeStream('urn:s');
  expect(brief(await collect(second))).toEqual([
    [30, '9'],
    [60, '4'],
  ]);
});

test('the plan says what is incremental and what is re-evaluated', async () => {
  await using engine = await StreamEngine.open();
  const planOf = (where) => engine.describe(`${PREFIX} SELECT * ${OVER} { ${where} }`).plan;
  for (const where of [
    'WINDOW :w { ?s :v ?v OPTIONAL { ?s :u ?u FILTER(?u > ?v) } MINUS { ?s :x [] } }',
    'WINDOW :w { ?s :v ?v } FILTER NOT EXISTS { WINDOW :w { ?t :v ?u FILTER(?u > ?v) } }',
    '{ SELECT ?s (COUNT(DISTINCT ?v) AS ?n) { WINDOW :w { ?s :v ?v } } GROUP BY ?s ORDER BY ?n LIMIT 3 } UNION { VALUES ?s { 1 } }',
    'WINDOW :w { ?s :v ?v } OPTIONAL { ?s :partOf+ ?whole }',
  ]) {
    expect([planOf(where).includes('(incremental)'), planOf(where).includes('re-evaluated')]).toEqual([true, false]);
  }
  expect(planOf('WINDOW :w { ?s :v ?v ; :next+ ?t }')).toMatch(
    /join on \?s {2}\(incremental\)\n.*match.*\n.*<urn:next>\+.*\(re-evaluated\)/,
  );
});

test("NOW() is the window's end, and a query that uses it is evaluated at every close", async () => {
  const text = rspql('(SECONDS(NOW()) AS ?at)', 'RANGE 3000 STEP 1000', { operator: 'IStream' });
  expect(brief((await runQuery(text, [reading(1, 1)])).reports)).toEqual([
    [1000, '1'],
    [2000, '2'],
    [3000, '3'],
  ]);
});

test("users' functions and aggregates run continuously, and one that throws fails its own query alone", async () => {
  const functions = { 'urn:root': ({ value }) => (value === '-1' ? JSON.parse('{') : Math.sqrt(value)) };
  const aggregates = {
    'urn:product': (product = 1) => ({
      add: ({ value }) => {
        product *= value;
      },
      result: () => product,
    }),
  };
  await using engine = await StreamEngine.open(undefined, { functions, aggregates });
  const [roots, products] = await Promise.all(
    ['(:root(?v) AS ?r)', '(:product(?v) AS ?p)'].map((select) => engine.register(rspql(select, 'RANGE 20 STEP 10'))),
  );
  await engine.add('urn:s', [reading(1, 9), reading(11, -1), reading(21, 4)]);
  await engine.closeStream('urn:s');
  expect(brief(await collect(products))).toEqual([
    [10, '9'],
    [20, '-9'],
    [30, '-4'],
    [40, '4'],
  ]);
  const reports = roots[Symbol.asyncIterator]();
  expect(brief([(await reports.next()).value])).toEqual([[10, '3']]);
  await expect(reports.next()).rejects.toMatchObject({ code: 'FUNCTION_FAILED' });
});

test('queries over one window share it, so one that comes later starts with its content', async () => {
  await using engine = await StreamEngine.open();
  await engine.register(rspql('?v', 'RANGE 30 STEP 10'));
  await engine.add('urn:s', [reading(1, 1), reading(11, 2)]);
  const [sharing, apart] = await Promise.all(
    ['RANGE 30 STEP 10', 'RANGE 40 STEP 10'].map((window) =>
      engine.register(rspql('?v', window, { operator: 'IStream' })),
    ),
  );
  await engine.add('urn:s', reading(12, 3));
  await engine.closeStream('urn:s');
  expect([brief(await collect(sharing)), brief(await collect(apart))]).toEqual([[[20, '1', '2', '3']], [[20, '3']]]);
  expect(engine.workspace.holders.size).toBe(0);
});

test('static data is the union of memory, the RDF store and the property graph, and each may change in mid-stream', async () => {
  await using db = await openTemporary();
  const [store, graph] = await Promise.all([RdfStore.open(db), PropertyGraph.open(db)]);
  await using engine = await StreamEngine.open(db);
  const [ada, name] = ['<urn:moraine:vertex:ada>', '<urn:moraine:name>'];
  const query = await engine.register(
    `${PREFIX} SELECT ?name FROM NAMED WINDOW :w ON :s [RANGE 100 STEP 10] { WINDOW :w { ?s :v ?v } ?s ${name} ?name }`,
  );
  await engine.add('urn:s', event(1, [ada, '<urn:v>', '"1"']));
  const changes = [
    () => engine.addStatic([quad(ada, name, '"memory"'), quad(ada, name, '"twice"')]),
    () => store.add([quad(ada, name, '"store"'), quad(ada, name, '"twice"'), quad(ada, name, '"named"', '<urn:g>')]),
    () => graph.addVertex({ id: 'ada', properties: { name: 'graph' } }),
    () => engine.deleteStatic([quad(ada, name, '"memory"'), quad(ada, name, '"twice"')]),
    () => store.update('CLEAR DEFAULT'),
  ];
  for (const [i, change] of changes.entries()) await change().then(() => engine.advance('urn:s', 10 * (i + 1)));
  await query.stop();
  expect(brief(await collect(query))).toEqual([
    [10, 'memory', 'twice'],
    [20, 'memory', 'store', 'twice'],
    [30, 'graph', 'memory', 'store', 'twice'],
    [40, 'graph', 'store', 'twice'],
    [50, 'graph'],
  ]);
});

test('the store is looked up, not copied; FROM picks a static graph, and GRAPH ?g ranges over no window', async () => {
  await using db = await openTemporary();
  const store = await RdfStore.open(db);
  await store.load(
    Array.from({ length: 30_000 }, (_, i) => `<urn:e${i}> <urn:name> "N${i}" <urn:g${i % 2}> .\n`).join(''),
    { format: 'nq' },
  );
  await using engine = await StreamEngine.open(db);
  const queries = await Promise.all([
    engine.register(`${PREFIX} SELECT ?name FROM :g1 ${OVER} { WINDOW :w { ?s :v ?v } ?s :name ?name }`),
    engine.register(`${PREFIX} SELECT ?g ${OVER} { WINDOW :w { ?s :v ?v } GRAPH ?g { ?s ?p ?o } }`),
  ]);
  await engine.add('urn:s', [reading(1, 0), reading(2, 0)]);
  await engine.advance('urn:s', 10);
  expect(engine.workspace.dictionary.size).toBeLessThan(20);
  await engine.close();
  expect((await Promise.all(queries.map(collect))).map(brief)).toEqual([[[10, 'N1']], [[10, 'urn:g0', 'urn:g1']]]);
});
