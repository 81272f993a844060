/** One vertex with very many edges, which must be traversed and deleted without being held in memory. */
import { join } from 'node:path';
import { type EdgeInput, PropertyGraph, type VertexInput } from '@moraine/graph';
import type { Contender, Scenario } from '../harness/scenario.ts';

const DATABASE = 'hub';
const MOST_MEGABYTES = 512;

function* star(size: number): Generator<VertexInput | EdgeInput> {
  yield { id: 'hub' };
  for (let i = 0; i < size; i++) yield { id: `leaf${i}` };
  for (let i = 0; i < size; i++) yield { from: 'hub', to: `leaf${i}`, type: 'HAS', properties: { rank: i } };
}

/** `work` gives the number of edges that it has dealt with. */
function contender(name: string, work: (graph: PropertyGraph, size: number) => Promise<number>): Contender {
  return {
    name,
    runs: 1,
    async prepare(size) {
      const graph = await PropertyGraph.open(DATABASE);
      let peak = 0;
      let handled = 0;
      return {
        items: size,
        async run() {
          const watch = setInterval(() => {
            peak = Math.max(peak, process.memoryUsage.rss() / 1e6);
          }, 10);
          handled = await work(graph, size).finally(() => clearInterval(watch));
        },
        async check() {
          await graph.close();
          console.error(`  the process took ${Math.round(peak)} MB at most`);
          if (handled !== size) throw new Error(`${name}: ${handled} edges, and not ${size}`);
          if (peak > MOST_MEGABYTES) throw new Error(`${name}: took more than ${MOST_MEGABYTES} MB`);
        },
      };
    },
  };
}

const traverse = contender('read each neighbour', async (graph) => {
  let count = 0;
  for await (const _ of graph.V('hub').out('HAS')) count++;
  return count;
});

const remove = contender('delete the vertex', async (graph, size) => {
  await graph.deleteVertex('hub');
  return size - ((await graph.E().count().first()) as number);
});

export const hubScenario: Scenario = {
  name: 'graph/hub',
  description: `all edges at one vertex, in a process that must stay under ${MOST_MEGABYTES} MB`,
  unit: 'edges',
  size: 1_000_000,
  contenders: [traverse, remove],
  baseline: traverse.name,
  async writeData(folder, size) {
    await using graph = await PropertyGraph.open(join(folder, DATABASE));
    await graph.load(star(size));
  },
};
