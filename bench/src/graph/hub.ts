/** One vertex with very many edges, which must be traversed and deleted without being held in memory. */
import { join } from 'node:path';
import { type EdgeInput, PropertyGraph, type VertexInput } from '@moraine/graph';
import type { Contender, Scenario, Trial } from '../harness/scenario.ts';

const DATABASE = 'hub';
const MOST_MEGABYTES = 512;

function* star(size: number): Generator<VertexInput | EdgeInput> {
  yield { id: 'hub' };
  for (let i = 0; i < size; i++) yield { id: `leaf${i}` };
  for (let i = 0; i < size; i++) yield { from: 'hub', to: `leaf${i}`, type: 'HAS', properties: { rank: i } };
}

/** `work` gives the number of edges that it has dealt with. */
function trial(size: number, work: (graph: PropertyGraph) => Promise<number>): Trial {
  let graph: PropertyGraph;
  let handled = 0;
  return {
    items: size,
    async before() {
      graph = await PropertyGraph.open(DATABASE);
    },
    async run() {
      handled = await work(graph);
    },
    async check() {
      await graph.close();
      if (handled !== size) throw new Error(`${handled} edges, and not ${size}`);
    },
  };
}

async function readNeighbours(graph: PropertyGraph): Promise<number> {
  let count = 0;
  for await (const _ of graph.V('hub').out('HAS')) count++;
  return count;
}

const moraine: Contender = {
  name: 'Moraine',
  runs: 1,
  async prepare(size) {
    async function deleteHub(graph: PropertyGraph): Promise<number> {
      await graph.deleteVertex('hub');
      return size - ((await graph.E().count().first()) as number);
    }
    return new Map([
      ['read each neighbour', trial(size, readNeighbours)],
      ['delete the vertex', trial(size, deleteHub)],
    ]);
  },
};

export const hubScenario: Scenario = {
  name: 'graph/hub',
  description: 'all edges at one vertex, in bounded memory',
  unit: 'edges',
  size: 1_000_000,
  contenders: [moraine],
  targets: [{ figure: 'Peak MB', atMost: MOST_MEGABYTES }],
  async writeData(folder, size) {
    await using graph = await PropertyGraph.open(join(folder, DATABASE));
    await graph.load(star(size));
  },
};
