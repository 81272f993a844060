import { once } from 'node:events';
import { createServer } from 'node:http';
import { text as readAll } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { openTemporary } from '@moraine/kv';
import { factory } from '@moraine/rdf';
import { RdfStore } from '../../src/index.ts';
import { dumpLines, lines, PREFIX, rowTexts, select, storeWith } from './helpers.ts';

const people = (count) =>
  `${PREFIX} ${lines(
    count,
    (i) =>
      `:p${i} a :Person ; :age ${i % 90} ; :name "Name ${(i * 7919) % count}" ; :city :c${i % 50} ; :knows :p${(i * 31 + 7) % count} ${i % 3 ? '' : `; :mail "m${i}"`} .`,
  )}`;
const ENDLESS = '{ ?a :age ?x . ?b :age ?y . ?c :age ?z }';

describe('on 20,000 people', () => {
  let store: RdfStore;
  beforeAll(async () => {
    store = await RdfStore.open();
    await store.load(people(20_000), { format: 'turtle' });
  });
  afterAll(() => store.close());

  test.each([
    [
      'starts with the smallest pattern and looks the rest up',
      '{ ?p a :Person ; :age ?age ; :name "Name 5" }',
      /^ +scan \?p <urn:name>.*\n( +index join .*\n){2}$/m,
    ],
    ['merges on a shared object', '{ ?a :name ?n . ?b :name ?n }', /merge join on \?n/],
    ['hashes a pattern that is no larger than the rows', '{ ?p :age ?age ; :city ?city }', /hash join on \?p/],
    [
      'tests a filter before OPTIONAL and before later joins',
      '{ ?p :age ?age ; :name ?n OPTIONAL { ?p :mail ?m } FILTER(?age > 88) }',
      /scan \?p <urn:age>.*\n +filter \(\?age > 88\).*\n(.*\n)+ +optional/,
    ],
    ['looks up an IRI that a filter names', '{ ?p :knows ?q FILTER(?p = :p7) }', /values \?p(.*\n)+ +index join/],
  ])('the planner %s', async (_, where, plan) => {
    const query = `${PREFIX} SELECT * ${where}`;
    expect(await store.explain(query)).toMatch(plan);
    const [planned, plain] = await Promise.all(
      [true, false].map(async (planner) =>
        rowTexts(await store.query(query, { planner }))
          .sort()
          .join(),
      ),
    );
    expect([planned.length > 0, planned === plain]).toEqual([true, true]);
  });

  test('sorts more rows than one run, and keeps the first few of many', async () => {
    const all = Array.from({ length: 20_000 }, (_, i) => [i % 90, `Name ${(i * 7919) % 20_000}`]);
    const sorted = all.sort((a, b) => b[0] - a[0] || (a[1] < b[1] ? -1 : 1)).map(String);
    const query = 'SELECT ?age ?name { ?p :age ?age ; :name ?name } ORDER BY DESC(?age) ?name';
    expect((await select(store, query)).join() === sorted.join()).toBe(true);
    expect(await select(store, `${query} OFFSET 220 LIMIT 5`)).toEqual(sorted.slice(220, 225));
  });

  test('the first rows of an endless query arrive, and leaving the loop ends it', async () => {
    let count = 0;
    for await (const row of store.queryStream(`${PREFIX} SELECT * ${ENDLESS}`))
      if (row.has('z') && ++count === 5000) break;
    expect(count).toBe(5000);
  });

  test.each([
    `SELECT (COUNT(*) AS ?n) ${ENDLESS}`,
    `SELECT * { ${ENDLESS} FILTER(?x + ?y + ?z < 0) }`,
    `SELECT * ${ENDLESS} ORDER BY ?z LIMIT 1`,
    'SELECT (COUNT(*) AS ?n) { ?a (:city|^:city|:knows)* ?b }',
    `ASK { FILTER EXISTS { ${ENDLESS} FILTER(?x + ?y + ?z < 0) } }`,
  ])('lets timers run, and stops at the first turn after an abort: %s', async (query) => {
    const stop = new AbortController();
    let turns = 0;
    const ticking = setInterval(() => ++turns === 5 && stop.abort(new Error('enough')), 1);
    await expect(
      store.query(`${PREFIX} ${query}`, { signal: stop.signal }).finally(() => clearInterval(ticking)),
    ).rejects.toThrow('enough');
    expect(turns).toBe(5);
  });

  test('obeys a timeout, in an update too', async () => {
    await expect(store.query(`${PREFIX} SELECT (COUNT(*) AS ?n) ${ENDLESS}`, { timeout: 30 })).rejects.toMatchObject({
      code: 'TIMEOUT',
    });
    await expect(store.update(`${PREFIX} INSERT { ?a :p ?b } WHERE ${ENDLESS}`, { timeout: 30 })).rejects.toMatchObject(
      { code: 'TIMEOUT' },
    );
  });

  test.each([
    ['the results', `SELECT * ${ENDLESS}`],
    ['ORDER BY', `SELECT * ${ENDLESS} ORDER BY ?x`],
    ['DISTINCT', `SELECT (COUNT(*) AS ?n) { SELECT DISTINCT * ${ENDLESS} }`],
    ['GROUP BY', `SELECT ?a ${ENDLESS} GROUP BY ?a ?b ?c`],
    ['a join', `ASK { ?a :name ?n { SELECT * ${ENDLESS} } FILTER(?n = ?x) }`],
    ['computed terms', `ASK { ${ENDLESS} BIND(STRUUID() AS ?id) FILTER(?id = "") }`],
  ])('obeys a memory limit for %s', async (purpose, query) => {
    const attempt = store.query(`${PREFIX} ${query}`, { memoryLimit: 8e6, timeout: 30_000 });
    await expect(attempt).rejects.toMatchObject({ code: 'MEMORY_LIMIT', message: expect.stringContaining(purpose) });
  });
});

test.each([
  '{ ?p :knows ?q . ?q :city ?c ; :age ?age }',
  '{ ?p :age 7 OPTIONAL { ?p :knows/:mail ?m } }',
  '{ ?p :name ?n OPTIONAL { ?p :mail ?m } OPTIONAL { ?p :knows ?q OPTIONAL { ?q :mail ?k } } }',
  '{ ?p :name ?n FILTER NOT EXISTS { ?p :mail ?m } }',
])('twice the data reads about twice the keys: %s', async (where) => {
  const keysRead = async (count) => {
    await using db = await openTemporary({ statistics: true });
    const store = await RdfStore.open(db);
    await store.load(people(count), { format: 'turtle' });
    const read = () =>
      ['next', 'seek'].reduce((sum, name) => sum + db.statistics().tickers[`rocksdb.number.db.${name}`], 0);
    await store.explain(`${PREFIX} SELECT * ${where}`);
    const before = read();
    await store.query(`${PREFIX} SELECT * ${where}`);
    return read() - before;
  };
  const ratio = (await keysRead(9000)) / (await keysRead(4500));
  expect(ratio).toBeGreaterThan(1.5);
  expect(ratio).toBeLessThan(2.5);
});

test.each([
  ['SELECT ?o { :absent :p* ?o }', ['absent']],
  ['SELECT ?s { ?s :p? :absent }', ['absent']],
  ['SELECT ?x { ?x :none* ?x } ORDER BY ?x', ['a', 'b', 'c', '1']],
  ['SELECT ?o { VALUES ?s { :absent :p } ?s :p* ?o }', []],
  ['SELECT ?s { VALUES ?s { :absent } ?s :p* :absent }', ['absent']],
  ['SELECT ?o { :absent :p*/:p* ?o }', []],
  ['SELECT ?o { :a :p* ?o } ORDER BY ?o', ['a', 'b', 'c']],
  ['SELECT ?o { :a (:p|:q) ?o }', ['b', 'b']],
  ['SELECT ?o { GRAPH :absent { :a :p* ?o } }', []],
])('a path gives the rows that the specification says: %s', async (query, rows) => {
  await using store = await storeWith(':a :p :b ; :q :b . :b :p :c, :a . :c :r 1 .');
  expect(await select(store, query)).toEqual(rows);
});

test('the four forms give rows, a boolean and quads, and the dataset option replaces FROM', async () => {
  await using store = await storeWith(':a :p [ :q 1 ] . :b :p 2 . :g { :a :p 3 } :h { :a :p 3, 4 }');
  expect(await store.query(`${PREFIX} ASK { :a :p 2 }`)).toBe(false);
  expect(await store.query(`${PREFIX} DESCRIBE :a`)).toHaveLength(2);
  const [made] = await store.query(`${PREFIX} CONSTRUCT { ?s :r ?o . ?o :r ?s } WHERE { ?s :p 2, ?o }`);
  expect(made.predicate.equals(factory.namedNode('urn:r'))).toBe(true);
  expect(
    await select(store, 'SELECT ?o FROM :g { :a :p ?o } ORDER BY ?o', { dataset: { default: ['urn:g', 'urn:h'] } }),
  ).toEqual(['3', '4']);
});

test("users' functions and aggregates work like built-in ones, and a throw fails the query", async () => {
  await using store = await storeWith(':a :v 1, 5, 9 . :b :v 4, "x" .');
  store.registerFunction('urn:half', ({ value }) => (Number.isNaN(Number(value)) ? undefined : value / 2));
  store.registerFunction('urn:broken', () => JSON.parse('{'));
  store.registerAggregate('urn:longest', () => {
    const seen = [];
    return { add: ({ value }) => seen.push(value), result: () => seen.sort().join('') };
  });
  expect(await select(store, 'SELECT (:half(?v) AS ?h) { :b :v ?v } ORDER BY ?h')).toEqual(['', '2']);
  expect(await select(store, 'SELECT ?s (:longest(?v) AS ?all) { ?s :v ?v } GROUP BY ?s ORDER BY ?s')).toEqual([
    'a,159',
    'b,4x',
  ]);
  await expect(select(store, 'SELECT (:broken() AS ?x) {}')).rejects.toMatchObject({
    code: 'FUNCTION_FAILED',
    cause: { name: 'SyntaxError' },
  });
  await expect(select(store, 'SELECT * { ?s :v ?v FILTER(:halve(?v)) }')).rejects.toThrow(
    'the function <urn:halve> is not known',
  );
});

test('text stays text in each result format', async () => {
  await using store = await storeWith('_:b :p "<a>,\\"b\\"\\t\\n&"@en .');
  const written = (format) => readAll(store.queryStream('SELECT ?o ?none { ?s ?p ?o }').serialize(format));
  expect(JSON.parse(await written('application/sparql-results+json')).results.bindings).toEqual([
    { o: { type: 'literal', value: '<a>,"b"\t\n&', 'xml:lang': 'en' } },
  ]);
  expect(await written('xml')).toContain('<literal xml:lang="en">&lt;a&gt;,&quot;b&quot;\t\n&amp;</literal>');
  expect(await written('csv')).toBe('o,none\r\n"<a>,""b""\t\n&",\r\n');
  expect(await written('tsv')).toBe('?o\t?none\n"<a>,\\"b\\"\\t\\n&"@en\t\n');
});

test('SERVICE and LOAD reach nothing without a fetcher, and a real server with one', async () => {
  await using remote = await storeWith(':a :name "Ada" . :b :name "Bo" .');
  let requests = 0;
  const server = createServer(async (request, response) => {
    requests++;
    const query = new URLSearchParams(await readAll(request)).get('query');
    response.writeHead(request.url === '/gone' ? 404 : 200, { 'content-type': 'text/turtle' });
    response.end(query ? await readAll(remote.queryStream(query).serialize('json')) : '<#x> <urn:p> 1 .');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  try {
    await using store = await storeWith(':a :age 36 .');
    const federated = (service) =>
      `SELECT ?age ?name { ?s :age ?age SERVICE ${service} { ?s :name ?name FILTER(STRLEN(?name) > 1) } }`;
    await expect(select(store, federated(`<${url}>`))).rejects.toMatchObject({ code: 'NO_FETCHER' });
    await expect(store.update(`LOAD <${url}/data>`)).rejects.toMatchObject({ code: 'NO_FETCHER' });
    expect([await select(store, federated(`SILENT <${url}>`)), requests]).toEqual([['36'], 0]);

    const options = { fetcher: fetch };
    expect(await select(store, federated(`<${url}>`), options)).toEqual(['36,Ada']);
    await expect(select(store, federated(`<${url}/gone>`), options)).rejects.toMatchObject({ code: 'FETCH_FAILED' });
    await store.update(`CLEAR ALL ; LOAD <${url}/data> INTO GRAPH <urn:g> ; LOAD SILENT <${url}/gone>`, options);
    expect(await dumpLines(store)).toEqual([
      `<${url}/data#x> <urn:p> "1"^^<http://www.w3.org/2001/XMLSchema#integer> <urn:g> .`,
    ]);
  } finally {
    server.closeAllConnections();
    server.close();
  }
});
