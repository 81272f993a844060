import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Contender, Scenario } from '../harness/scenario.ts';
import { type Engine, levelgraph, moraine, type OpenGraph, sqlite } from './engines.ts';
import { hubScenario } from './hub.ts';
import {
  answersOf,
  digestOf,
  EDGES_PER_VERTEX,
  START_COUNT,
  TRAVERSAL_RUNS,
  twoHopsInMemory,
  type Workload,
  workload,
} from './workload.ts';

const ENGINES = [moraine, levelgraph, sqlite];

async function checkAnswers(run: number, answers: readonly (readonly string[])[]): Promise<void> {
  if (digestOf(answers) !== (await readFile(`answer-${run}`, 'utf8')))
    throw new Error('its vertices two hops away are not those that plain lists give');
}

function loading(engine: Engine): Contender {
  return {
    ...engine,
    runs: engine.loadRuns,
    async prepare(size) {
      const data = workload(size);
      let graph: OpenGraph;
      return {
        items: size,
        before: () => mkdir(engine.name),
        async run() {
          graph = await engine.open(join(engine.name, 'db'));
          await graph.load(data);
        },
        async check() {
          await checkAnswers(0, await answersOf(graph.twoHops, data.starts[0]));
          await graph.close();
          await rm(engine.name, { recursive: true });
        },
      };
    },
  };
}

/** Loads, closes, and keeps none of the data in memory. */
async function stored(engine: Engine, size: number): Promise<Workload['starts']> {
  const data = workload(size);
  const graph = await engine.open(engine.name);
  await graph.load(data);
  await graph.close();
  return data.starts;
}

function traversing(engine: Engine): Contender {
  return {
    ...engine,
    runs: TRAVERSAL_RUNS,
    async prepare(size) {
      const starts = await stored(engine, size);
      const graph = await engine.open(engine.name);
      let answers: (readonly string[])[] = [];
      let index = 0;
      return {
        items: START_COUNT,
        latencyOf: 'one traversal',
        async run(run) {
          index = run.index;
          answers = await answersOf(graph.twoHops, starts[index], run);
        },
        check: () => checkAnswers(index, answers),
        close: () => graph.close(),
      };
    },
  };
}

const skewedGraph = {
  size: 1_000_000,
  quickSize: 5000,
  baseline: levelgraph.name,
  targets: [{ atLeast: 5 }],
  async writeData(folder: string, size: number) {
    const data = workload(size);
    const twoHops = twoHopsInMemory(data);
    for (const [run, starts] of data.starts.entries())
      await writeFile(join(folder, `answer-${run}`), digestOf(await answersOf(twoHops, starts)));
  },
};
const SKEWED = `a skewed graph with ${EDGES_PER_VERTEX} edges to a vertex`;

export const graphScenarios: readonly Scenario[] = [
  {
    ...skewedGraph,
    name: 'graph/load',
    description: `${SKEWED}, from memory to an indexed database`,
    unit: 'edges',
    contenders: ENGINES.map(loading),
  },
  {
    ...skewedGraph,
    name: 'graph/two-hops',
    description: `the ids two hops from each of ${START_COUNT} vertices, in ${SKEWED}`,
    unit: 'traversals',
    contenders: ENGINES.map(traversing),
  },
  hubScenario,
];
