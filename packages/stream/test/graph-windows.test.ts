import { expect, test } from '@jest/globals';
import { PropertyGraph } from '@moraine/graph';
import { openTemporary } from '@moraine/kv';
import { StreamEngine } from '../src/index.ts';
import { brief, collect } from './helpers.ts';

const PREFIX = 'PREFIX : <urn:moraine:> PREFIX pg: <urn:moraine:pg:>';
const OVER = 'FROM NAMED WINDOW :w ON <urn:g> [RANGE 20 STEP 10]';
const paid = (time, from, to, amount) => ({ time, edges: [{ from, to, type: 'PAID', properties: { amount } }] });
const PAYMENTS = [
  {
    time: 0,
    vertices: [{ id: 'a', labels: ['Person'], properties: { name: 'Ada', born: new Date(5), tags: ['x', 2n] } }],
  },
  paid(1, 'a', 'b', 5),
  paid(2, 'a', 'b', 7),
  paid(12, 'b', 'c', 1),
  paid(25, 'c', 'a', 2),
];

test("a window's content takes traversals, with every property as it came, also after a restart", async () => {
  await using db = await openTemporary();
  {
    await using engine = await StreamEngine.open(db);
    await engine.registry.register('graphs', `${PREFIX} ASK ${OVER} {}`, { contents: true });
    await engine.registry.start('graphs');
    await engine.add('urn:g', PAYMENTS.slice(0, 3));
  }
  await using engine = await StreamEngine.open(db);
  await engine.add('urn:g', PAYMENTS.slice(3));
  await engine.closeStream('urn:g');
  const graphs = (await collect(engine.registry.reports('graphs'))).map((report) => report.window().graph());
  expect(await Promise.all(graphs.map((graph) => graph.V('a').out('PAID').out('PAID').count().toArray()))).toEqual([
    [0],
    [2],
    [0],
    [0],
  ]);
  expect((await graphs[2].shortestPath('b', 'a')).edges.map(({ properties }) => properties.amount)).toEqual([1, 2]);
  const { labels, properties } = await graphs[0].getVertex('a');
  expect([labels, properties.name, properties.born.getTime(), properties.tags]).toEqual([
    ['Person'],
    'Ada',
    5,
    ['x', 2n],
  ]);
});

test('RSP-QL reads it through the RDF view, edge properties included, incrementally', async () => {
  await using engine = await StreamEngine.open();
  const query = await engine.register(
    `${PREFIX} SELECT ?name (SUM(?amount) AS ?sum) ${OVER} { WINDOW :w { ?e pg:from ?p ; :amount ?amount . ?p a :Person ; :name ?name } } GROUP BY ?name`,
  );
  await engine.add('urn:g', PAYMENTS);
  await engine.closeStream('urn:g');
  expect([brief(await collect(query)), query.plan.includes('re-evaluated')]).toEqual([
    [
      [10, 'Ada,12'],
      [20, 'Ada,12'],
    ],
    false,
  ]);
  await expect(engine.add('urn:other', { time: 1, edges: [{ from: 'a', type: 'PAID' }] })).rejects.toThrow(
    /^event 1: /,
  );
});

test("a stored graph's changes are a stream, in which the later value wins and a deletion ends an element", async () => {
  await using db = await openTemporary();
  const graph = await PropertyGraph.open(db);
  await using engine = await StreamEngine.open(db);
  const query = await engine.register(`${PREFIX} ASK FROM NAMED WINDOW :w ON <urn:g> [ELEMENTS 7] {}`, {
    contents: true,
  });
  const unfollow = engine.follow(graph, 'urn:g');
  await graph.addVertex({ id: 'a', properties: { mood: 'glad' } });
  for (const mood of ['sad', 'glad']) await graph.updateVertex('a', { properties: { mood } });
  await graph.addVertex({ id: 'b' });
  await graph.addEdge({ from: 'a', to: 'b', type: 'KNOWS' });
  await graph.deleteVertex('b');
  unfollow();
  await graph.addVertex({ id: 'unseen' });
  await engine.closeStream('urn:g');
  const [report] = await collect(query);
  const seen = report.window().graph();
  expect([await seen.V().toArray(), await seen.E().toArray()]).toEqual([
    [{ id: 'a', labels: [], properties: { mood: 'glad' } }],
    [],
  ]);
  expect(await engine.storedStreams()).toMatchObject([{ stream: 'urn:g', events: 7 }]);
});
