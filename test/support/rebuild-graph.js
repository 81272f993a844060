import { PropertyGraph } from '@moraine/graph';
import { openTemporary } from '@moraine/kv';

async function keysOf(db) {
  const families = ['moraine.graph.records', 'moraine.graph.indexes'].map((name) => db.family(name));
  const entries = await Promise.all(families.map((family) => family.entries().toArray()));
  // The count of edge changes depends on the way to a state.
  return entries.flat().filter(([key]) => key !== '#c');
}

/** A sound graph holds exactly the keys that its elements and schema give when they are added afresh. */
export async function rebuild(db) {
  const graph = await PropertyGraph.open(db);
  const [vertices, edges] = [await graph.V().toArray(), await graph.E().toArray()];
  const scratch = await openTemporary({ inMemory: true });
  try {
    const afresh = await PropertyGraph.open(scratch);
    for (const index of (await graph.schema()).indexes) await afresh.createIndex(index);
    // This refuses a dangling edge, and a value that is twice in a unique index.
    await afresh.transaction(async (tx) => {
      for (const vertex of vertices) await tx.addVertex(vertex);
      for (const edge of edges) await tx.addEdge(edge);
    });
    return { vertices, edges, keys: await keysOf(db), keysAfresh: await keysOf(scratch) };
  } finally {
    await scratch.close();
  }
}
