import { expect, test } from '@jest/globals';
import { P, PropertyGraph } from '@moraine/graph';
import { openTemporary } from '@moraine/kv';
import fc from 'fast-check';
import graphology from 'graphology';
import { dijkstra, unweighted } from 'graphology-shortest-path';
import { byId, codeOf, contentOf, expectSound, TINY_BULK } from '../../../../test/support/property-graphs.ts';

const VERTICES = ['a', 'ab', 'b', 'é', '\uffff', '😀'];
const vertex = fc.constantFrom(...VERTICES);
const edge = fc.nat(40).map((n) => `e${n}`);
const labels = fc.subarray(['L', 'M']);
const properties = fc.record({ w: fc.nat(5) }, { noNullPrototype: true });
const plain = (fields) => fc.record(fields, { noNullPrototype: true });
const step = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const addVertex = step('addVertex', plain({ id: vertex, labels, properties }));
const addEdge = step(
  'addEdge',
  plain({ id: edge, from: vertex, to: vertex, type: fc.constantFrom('S', 'ST'), properties }),
);
const write = fc.oneof(
  { weight: 3, arbitrary: addVertex },
  { weight: 10, arbitrary: addEdge },
  step('updateVertex', vertex, plain({ labels, properties })),
  step('updateEdge', edge, plain({ properties })),
  step('deleteVertex', vertex),
  step('deleteEdge', edge),
);
const action = fc.oneof(
  { weight: 6, arbitrary: write },
  step('transaction', fc.array(write, { maxLength: 6 }), fc.boolean()),
  step('load', fc.array(addEdge, { maxLength: 3 })),
);

/** Each throws, or gives false, where the graph must. */
const MODEL = {
  addVertex: (model, { id, ...rest }) => model.addNode(id, rest),
  addEdge: (model, { id, from, to, ...rest }) => model.addEdgeWithKey(id, from, to, rest),
  updateVertex: (model, id, update) => model.mergeNodeAttributes(id, update),
  updateEdge: (model, id, update) => model.mergeEdgeAttributes(id, update),
  deleteVertex: (model, id) => model.hasNode(id) && model.dropNode(id),
  deleteEdge: (model, id) => model.hasEdge(id) && model.dropEdge(id),
};

function accepts(model, [name, ...args]) {
  try {
    MODEL[name](model, ...args);
    return true;
  } catch {
    return false;
  }
}

async function applyToBoth(writer, model, [name, ...args]) {
  expect((await codeOf(writer[name](...args))) === 'no error').toBe(accepts(model, [name, ...args]));
}

/** Gives the model as it is afterwards. */
async function perform(graph, model, action) {
  const [name, writes, commits] = action;
  const draft = model.copy();
  if (name === 'load') {
    const isGood = writes.every((one) => accepts(draft, one));
    expect((await codeOf(graph.load(writes.map(([, input]) => input)))) === 'no error').toBe(isGood);
    return isGood ? draft : model;
  }
  if (name !== 'transaction') return applyToBoth(graph, draft, action).then(() => draft);
  const rollBack = new Error('roll back');
  const outcome = graph.transaction(async (tx) => {
    for (const one of writes) await applyToBoth(tx, draft, one);
    await expectSameReads(tx, draft);
    if (!commits) throw rollBack;
  });
  await outcome.catch((error) => error === rollBack || Promise.reject(error));
  return commits ? draft : model;
}

async function expectSameReads(graph, model) {
  expect(await contentOf(graph)).toEqual({
    vertices: model.mapNodes((id, rest) => ({ id, ...rest })).sort(byId),
    edges: model.mapEdges((id, rest, from, to) => ({ id, from, to, ...rest })).sort(byId),
  });
  const same = async (traversal, ids) => expect((await traversal.id().toArray()).sort()).toEqual(ids.sort());
  const targets = (id) => model.outEdges(id).map((key) => model.target(key));
  await same(
    graph.V().hasLabel('L'),
    model.filterNodes((_, { labels }) => labels.includes('L')),
  );
  await same(
    graph.V().has('M', 'w', P.gte(2)),
    model.filterNodes((_, v) => v.labels.includes('M') && v.properties.w >= 2),
  );
  await same(
    graph.E().has('w', P.lt(3)),
    model.filterEdges((_, { properties }) => properties.w < 3),
  );
  for (const id of model.nodes()) {
    await same(
      graph.V(id).inE('S'),
      model.filterInEdges(id, (_, { type }) => type === 'S'),
    );
    await same(graph.V(id).both().dedup(), model.neighbors(id));
    await same(graph.V(id).out().out(), targets(id).flatMap(targets));
  }
}

async function expectSameRoutes(graph, model) {
  const weightOf = (key) => model.getEdgeAttribute(key, 'properties').w;
  const costOf = (path) =>
    path.slice(1).reduce((sum, to, i) => sum + Math.min(...model.outEdges(path[i], to).map(weightOf)), 0);
  let routes = 0;
  for (const from of model.nodes()) {
    const lightest = dijkstra.singleSource(model, from, weightOf);
    for (const to of model.nodes()) {
      const fewest = unweighted.bidirectional(model, from, to);
      const found = [await graph.shortestPath(from, to), await graph.shortestPath(from, to, { weight: 'w' })];
      expect(found.map((route) => route?.cost)).toEqual(
        fewest ? [fewest.length - 1, costOf(lightest[to])] : [undefined, undefined],
      );
      for (const { vertices, edges } of fewest ? found : []) {
        expect(vertices.map(({ id }) => id)).toEqual([from, ...edges.map((one) => one.to)]);
        expect(vertices.map(({ id }) => id)).toEqual([...edges.map((one) => one.from), to]);
      }
      if (fewest?.length > 2) routes++;
    }
  }
  return routes;
}

test('random writes leave the graph, its traversals and its routes as graphology has them', async () => {
  let longRoutes = 0;
  const actions = fc.array(action, { minLength: 30, maxLength: 60 });
  const property = fc.asyncProperty(actions, fc.boolean(), async (all, isTiny) => {
    const db = await openTemporary({ inMemory: true });
    const graph = await PropertyGraph.open(db);
    let model = new graphology.MultiDirectedGraph();
    try {
      if (isTiny) graph.bulkSizes = TINY_BULK;
      await graph.createIndex({ on: 'edge', property: 'w' });
      for (const id of VERTICES)
        model = await perform(graph, model, ['addVertex', { id, labels: ['M'], properties: {} }]);
      for (const [i, one] of all.entries()) {
        if (i === 15) await graph.createIndex({ label: 'M', property: 'w' });
        model = await perform(graph, model, one);
      }
      await expectSameReads(graph, model);
      longRoutes += await expectSameRoutes(graph, model);
      expect(await graph.stats()).toMatchObject({ vertices: model.order, edges: model.size });
      await expectSound(db);
    } finally {
      await db.close();
    }
  });
  await fc.assert(property, { seed: 7, numRuns: 20 });
  expect(longRoutes).toBeGreaterThan(20);
});
