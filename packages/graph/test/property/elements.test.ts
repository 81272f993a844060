import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { PropertyGraph, RdfStore } from '@moraine/graph';
import { open } from '@moraine/kv';
import fc from 'fast-check';
import { temporaryFolder } from '../../../../test/support/folders.ts';
import { anyValue, codeOf, contentOf, graphWith, TEAM } from '../../../../test/support/property-graphs.ts';

test('vertices and edges are created, read, updated and deleted, and last over a reopen', async () => {
  const path = temporaryFolder();
  const graph = await PropertyGraph.open(path);
  const ada = await graph.addVertex({ labels: ['Person', 'Author', 'Person'], properties: { name: 'Ada', no: null } });
  const bob = await graph.addVertex({ id: 'bob' });
  const knows = await graph.addEdge({ from: ada.id, to: bob.id, type: 'KNOWS', properties: { since: 1843 } });
  expect(ada).toEqual({ id: expect.any(String), labels: ['Person', 'Author'], properties: { name: 'Ada' } });
  await graph.updateVertex(ada.id, { labels: ['Countess'], properties: { name: null, born: 1815 } });
  await graph.updateEdge(knows.id, { properties: { well: true } });
  await graph.close();

  const again = await graphWith([], path);
  expect(await again.getVertices([ada.id, 'nobody', 'bob'])).toEqual([
    { id: ada.id, labels: ['Countess'], properties: { born: 1815 } },
    undefined,
    bob,
  ]);
  expect(await again.getEdge(knows.id)).toEqual({ ...knows, properties: { since: 1843, well: true } });
  expect([await again.deleteEdge(knows.id), await again.deleteEdge(knows.id)]).toEqual([true, false]);
  expect([await again.deleteVertex('bob'), await again.deleteVertex('bob')]).toEqual([true, false]);
  expect(await again.stats()).toMatchObject({ vertices: 1, edges: 0 });
});

test('every type of value comes back as it went in', async () => {
  const graph = await graphWith();
  const property = fc.asyncProperty(anyValue, async (value) => {
    const { id } = await graph.addVertex({ properties: { value } });
    expect((await graph.getVertex(id)).properties.value).toEqual(value);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test('deleting a vertex deletes its edges, parallel ones and loops too, and no others', async () => {
  const more = [
    { id: 'ac2', from: 'ada', to: 'cy', type: 'KNOWS' },
    { id: 'cc', from: 'cy', to: 'cy', type: 'KNOWS' },
  ];
  const graph = await graphWith([...TEAM, ...more]);
  expect(await graph.V('cy').in('KNOWS').id().toArray()).toEqual(['ada', 'ada', 'bob', 'cy']);
  await graph.deleteVertex('cy');
  expect(await graph.E().id().toArray()).toEqual(['ab', 'al']);
  expect(await graph.V().both().count().first()).toBe(4);
  expect([...(await graph.stats()).types]).toEqual([
    ['KNOWS', 1],
    ['WROTE', 1],
  ]);
});

test.each([
  [(g) => g.addVertex({ id: 'ada' }), 'ID_EXISTS', 'vertex "ada" exists already'],
  [(g) => g.addEdge({ id: 'ab', from: 'di', to: 'di', type: 'T' }), 'ID_EXISTS', 'edge "ab"'],
  [(g) => g.addEdge({ from: 'ada', to: 'zed', type: 'T' }), 'NO_SUCH_VERTEX', '"zed"'],
  [(g) => g.updateEdge('zed', {}), 'NO_SUCH_EDGE', '"zed"'],
  [(g) => g.updateEdge('ab', { to: 'cy' }), 'INVALID_ARGUMENT', 'no field "to"'],
  [(g) => g.addEdge({ from: 'ada', to: 'bob' }), 'INVALID_ARGUMENT', "edge's type"],
  [(g) => g.addVertex({ label: 'Person' }), 'INVALID_ARGUMENT', 'no field "label"'],
  [(g) => g.addVertex({ labels: 'Person' }), 'INVALID_ARGUMENT', 'an array'],
  [(g) => g.addVertex({ id: 7 }), 'INVALID_ARGUMENT', 'not 7'],
  [(g) => g.addVertex({ id: 'a\0b' }), 'INVALID_ARGUMENT', 'control characters'],
  [(g) => g.addVertex({ id: 'a'.repeat(1025) }), 'INVALID_ARGUMENT', '1024'],
  [(g) => g.addVertex({ properties: { x: { y: 1 } } }), 'INVALID_ARGUMENT', 'property "x"'],
  [(g) => g.addVertex({ properties: { x: [[1]] } }), 'INVALID_ARGUMENT', 'flat list'],
  [(g) => g.addVertex({ properties: { x: Number.NaN } }), 'INVALID_ARGUMENT', 'NaN'],
  [(g) => g.addVertex({ properties: { x: '\ud800' } }), 'INVALID_ARGUMENT', 'Unicode'],
  [(g) => g.addVertex({ properties: new Map([['x', 1]]) }), 'INVALID_ARGUMENT', 'plain object'],
  [(g) => g.addVertex({ properties: JSON.parse('{"__proto__":1}') }), 'INVALID_ARGUMENT', '__proto__'],
  [(g) => g.addVertex({}, { synch: true }), 'INVALID_ARGUMENT', '"synch"'],
])('a bad write is refused by name and changes nothing: %#', async (write, code, words) => {
  const graph = await graphWith(TEAM);
  const before = await contentOf(graph);
  await expect(write(graph)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
  expect(await contentOf(graph)).toEqual(before);
});

test('a graph shares a database with the RDF store, and reading makes no family', async () => {
  const db = await open(temporaryFolder());
  const graph = await PropertyGraph.open(db);
  expect(await graph.V().out().toArray()).toEqual([]);
  expect(await graph.query('ASK { ?s ?p ?o }')).toBe(false);
  expect(await graph.deleteVertex('nobody')).toBe(false);
  expect(db.listFamilies()).toEqual(['default']);

  const store = await RdfStore.open(db);
  await Promise.all([store.update('INSERT DATA { <urn:a> <urn:b> 1 }'), graph.load(TEAM)]);
  expect([store.size, (await graph.stats()).vertices]).toEqual([1, 6]);
  await graph.close();
  expect(await codeOf(graph.getVertex('ada'))).toBe('CLOSED');
  expect(db.closed).toBe(false);
  await db.close();
  expect(existsSync(join(db.path, 'graph-load'))).toBe(false);

  const reader = await open(db.path, { readOnly: true });
  const readOnly = await PropertyGraph.open(reader);
  expect(await readOnly.V().count().first()).toBe(6);
  expect(await codeOf(readOnly.addVertex())).toBe('READ_ONLY');
  await reader.close();
});

test('the stored keys are those of the worked example, and a newer format is refused', async () => {
  const db = await open(temporaryFolder());
  const graph = await PropertyGraph.open(db);
  await graph.createIndex({ property: 'age' });
  await graph.addVertex({ id: 'ada', labels: ['Person'], properties: { age: 36 } });
  await graph.addVertex({ id: 'bob' });
  await graph.addEdge({ id: 'k', from: 'ada', to: 'bob', type: 'KNOWS', properties: { since: 1843n } });
  const records = db.family('moraine.graph.records');
  expect(Object.fromEntries(await records.entries().toArray())).toEqual({
    '#': '{"version":1,"indexes":[{"on":"vertex","property":"age","unique":false,"number":1}],"types":[]}',
    ...{
      '#c': '1',
      '#e': '1',
      '#elKNOWS': '1',
      '#epsince': '1',
      '#v': '2',
      '#vlPerson': '1',
      '#vpage': '1',
      '#x1': '1',
    },
    ek: '["ada","bob","KNOWS",{"since":{"bigint":"1843"}}]',
    vada: '[["Person"],{"age":36}]',
    vbob: '[[],{}]',
  });
  expect((await db.family('moraine.graph.indexes').keys().toArray()).map((key) => key.replaceAll('\0', '·'))).toEqual([
    'ibob·KNOWS·ada·k',
    'lPerson·ada',
    'oada·KNOWS·bob·k',
    'p1·nc042000000000000·ada',
    'tKNOWS·ada·bob·k',
  ]);
  await records.put('#', '{"version":2}');
  await db.close();
  await expect(PropertyGraph.open(db.path)).rejects.toMatchObject({
    code: 'NEWER_FORMAT',
    message: expect.stringContaining('the property graph has format 2'),
  });
});
