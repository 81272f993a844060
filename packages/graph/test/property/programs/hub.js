// Loads, traverses and deletes a vertex whose edges do not fit in the heap that it is given.
import { PropertyGraph } from '@moraine/graph';

const size = Number(process.argv[2]);
const note = 'x'.repeat(400);

function* star() {
  yield* [{ id: 'hub' }, { id: 'rim' }];
  for (let i = 0; i < size; i++) yield { from: 'hub', to: 'rim', type: 'T', properties: { note } };
}

const graph = await PropertyGraph.open();
await graph.load(star());
let traversed = 0;
for await (const _ of graph.V('hub').outE()) traversed++;
const held = await graph
  .V('hub')
  .repeat((t) => t.both())
  .emit()
  .count()
  .first()
  .catch(({ code }) => code);
await graph.deleteVertex('hub');
console.log(JSON.stringify({ traversed, held, left: await graph.V('rim').inE().count().first() }));
await graph.close();
