import { expect, test } from '@jest/globals';
import { PropertyGraph } from '@moraine/graph';
import { storageOf } from '@moraine/graph/internal';
import { open } from '@moraine/kv';
import { temporaryFolder } from '../../../../test/support/folders.ts';
import {
  codeOf,
  contentOf,
  expectSound,
  graphWith,
  TEAM,
  TINY_BULK,
} from '../../../../test/support/property-graphs.ts';

test('a transaction sees its own writes in every read, and others see none until it commits', async () => {
  const graph = await graphWith(TEAM);
  await graph.createIndex({ property: 'city' });
  const inLondon = (reader) => reader.V().has('city', 'London').id().toArray();
  await graph.transaction(async (tx) => {
    await tx.deleteVertex('cy');
    await tx.addVertex({ id: 'eve', properties: { city: 'London' } });
    await tx.addEdge({ from: 'ada', to: 'eve', type: 'KNOWS' });
    expect(await tx.V('ada').out('KNOWS').id().toArray()).toEqual(['bob', 'eve']);
    expect(await inLondon(tx)).toEqual(['ada', 'eve']);
    expect(await tx.query('ASK { ?a <urn:moraine:KNOWS> <urn:moraine:vertex:eve> }')).toBe(true);
    expect((await tx.stats()).edges).toBe(3);
    expect(await inLondon(graph)).toEqual(['ada', 'cy']);
  });
  expect(await inLondon(graph)).toEqual(['ada', 'eve']);
});

test('a throw rolls back; a refused write that is caught costs only itself', async () => {
  const graph = await graphWith(TEAM);
  const before = await contentOf(graph);
  const escaped = [];
  const failing = graph.transaction(async (tx) => {
    escaped.push(tx);
    await tx.deleteVertex('ada');
    throw new Error('no');
  });
  await expect(failing).rejects.toThrow('no');
  expect(await contentOf(graph)).toEqual(before);
  expect(await codeOf(escaped[0].addVertex())).toBe('CLOSED');

  await graph.transaction(async (tx) => {
    await tx.addVertex({ id: 'eve' });
    expect(await codeOf(tx.addEdge({ from: 'eve', to: 'zed', type: 'T' }))).toBe('NO_SUCH_VERTEX');
    expect(await codeOf(graph.addVertex())).toBe('INVALID_ARGUMENT');
    expect(await codeOf(graph.close())).toBe('INVALID_ARGUMENT');
  });
  expect(await graph.stats()).toMatchObject({ vertices: 7, edges: 7 });
});

test('a snapshot, and a traversal that has begun, do not see later writes', async () => {
  const graph = await graphWith(Array.from({ length: 3000 }, (_, i) => ({ id: `v${i}` })));
  const snapshot = graph.snapshot();
  const ids = graph.V().id().stream();
  await ids.next();
  await graph.deleteVertex('v999');
  const rest = [];
  for await (const id of ids) rest.push(id);
  expect(rest).toContain('v999');
  expect(await snapshot.getVertex('v999')).toBeDefined();
  snapshot.close();
  expect(await codeOf(snapshot.getVertex('v1'))).toBe('CLOSED');
});

test('edges that were read often are not served from an earlier or a later state', async () => {
  const graph = await graphWith(TEAM);
  async function expectKnown(reader, ids) {
    for (let i = 0; i < 3; i++) expect(await reader.V('ada').out('KNOWS').id().toArray()).toEqual(ids);
  }
  const before = graph.snapshot();
  await expectKnown(graph, ['bob', 'cy']);
  const rolledBack = graph.transaction(async (tx) => {
    await tx.deleteEdge('ab');
    await expectKnown(tx, ['cy']);
    throw new Error('no');
  });
  await expect(rolledBack).rejects.toThrow('no');
  await graph.deleteEdge('ac');
  await expectKnown(graph, ['bob']);
  await expectKnown(before, ['bob', 'cy']);
  await graph.load([{ from: 'ada', to: 'di', type: 'KNOWS' }]);
  await expectKnown(graph, ['bob', 'di']);
  before.close();
});

test('racing writers on two handles leave no dangling edge, stale index or lost update', async () => {
  const db = await open(temporaryFolder());
  const graphs = [await PropertyGraph.open(db), await PropertyGraph.open(db)];
  await graphs[0].createIndex({ property: 'n', unique: true });
  await graphs[0].addVertex({ id: 'counter', properties: { count: 0 } });
  const writes = Array.from({ length: 600 }, async (_, i) => {
    const graph = graphs[i % 2];
    const [a, b] = [`v${i % 7}`, `v${(i * i) % 7}`];
    await new Promise((resolve) => setTimeout(resolve, (i * 7) % 5));
    if (i % 10 === 0) {
      return graph.transaction(async (tx) => {
        const { properties } = await tx.getVertex('counter');
        await new Promise(setImmediate);
        await tx.updateVertex('counter', { properties: { count: properties.count + 1 } });
      });
    }
    if (i % 11 === 0) return graph.deleteVertex(a);
    if (i % 3 === 0) return graph.addVertex({ id: a, labels: ['L'], properties: { n: i % 13 } });
    return i % 4 === 0
      ? graph.updateVertex(a, { properties: { n: i % 13 } })
      : graph.addEdge({ from: a, to: b, type: 'T' });
  });
  const outcomes = new Set(await Promise.all(writes.map(codeOf)));
  expect(outcomes).toEqual(new Set(['no error', 'ID_EXISTS', 'NO_SUCH_VERTEX', 'CONSTRAINT_VIOLATION']));
  expect((await graphs[1].getVertex('counter')).properties.count).toBe(60);
  await expectSound(db);
  await db.close();
});

test.each([
  ['as one batch', undefined],
  ['through table files', TINY_BULK],
])('subscribers hear of committed changes in order, with bulk writes %s', async (_, sizes) => {
  const graph = await graphWith();
  graph.bulkSizes = sizes ?? graph.bulkSizes;
  const storage = storageOf(graph);
  const heard = [];
  const errors = [];
  let commits = 0;
  storage.listeners.add(() => commits++);
  const onError = (error) => errors.push(error.message);
  storage.subscribe({ onChanges: () => Promise.reject(new Error('deaf')), onError });
  const stop = storage.subscribe({
    async onChanges(changes) {
      await new Promise(setImmediate);
      heard.push(...changes.map(({ action, kind, element }) => `${action} ${kind} ${element.id}`));
    },
    onError,
  });
  await Promise.allSettled([
    graph.load([{ id: 'a' }, { id: 'b' }, { id: 'e', from: 'a', to: 'b', type: 'T' }]),
    graph.load([{ id: 'c' }, { id: 'a' }]),
    graph.transaction((tx) => tx.addVertex({ id: 'd' }).then(() => tx.addVertex({ id: 'd' }))),
    graph.updateVertex('b', { labels: ['L'] }),
    graph.deleteVertex('a'),
  ]);
  stop();
  await graph.addVertex({ id: 'unheard' });
  expect(heard.join(', ')).toBe('put vertex a, put vertex b, put edge e, put vertex b, delete edge e, delete vertex a');
  expect(errors).toEqual(['deaf']);
  expect(commits).toBe(4);
});
