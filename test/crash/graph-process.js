// The process that the graph's crash test kills. It writes in every way there is,
// and prints the number of each round once it is committed.
import { PropertyGraph } from '@moraine/graph';

const [path, run] = process.argv.slice(2);
const graph = await PropertyGraph.open(path);
graph.bulkSizes = { ingestFrom: 50, runBytes: 2000, heldBytes: 1e6 };
await graph.createIndex({ property: 'code', unique: true });
await graph.createIndex({ on: 'edge', property: 'round' });

for (let round = 0; round < 10_000; round++) {
  const hub = `hub ${run} ${round}`;
  const leaves = Array.from({ length: 20 }, (_, i) => ({ id: `leaf ${run} ${round} ${i}`, labels: ['Leaf'] }));
  const spokes = leaves.map(({ id }) => ({ from: hub, to: id, type: 'SPOKE', properties: { round } }));
  const elements = [{ id: hub, labels: ['Hub'], properties: { code: hub } }, ...leaves, ...spokes];
  if (round % 3 === 0) await graph.load(elements);
  else
    await graph.transaction((tx) =>
      Promise.all(elements.map((one) => (one.type ? tx.addEdge(one) : tx.addVertex(one)))),
    );
  await graph.updateVertex(hub, { properties: { code: `${hub}!` } });
  if (round % 2 === 1) await graph.deleteVertex(hub);
  console.log(round);
}
