import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Contender, Scenario } from '../harness/scenario.ts';
import { type Engine, levelgraph, moraine, type OpenGraph, sqlite } from './engines.ts';
import { hubScenario } from './hub.ts';
import { installSqlite, sqliteRuns } from './sqlite-install.ts';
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

async function checkAnswers(engine: Engine, run: number, answers: readonly (readonly string[])[]): Promise<void> {
  if (digestOf(answers) !== (await readFile(`answer-${run}`, 'utf8')))
    throw new Error(`${engine.name} answers wrongly`);
}

function loading(engine: Engine): Contender {
  return {
    name: engine.name,
    runs: engine.loadRuns,
    async prepare(size) {
      const data = workload(size);
      let graph: OpenGraph;
      let runs = 0;
      return {
        items: size,
        async run() {
          graph = await engine.open(`${engine.name}-${runs++}`);
          await graph.load(data);
        },
        async check() {
          await checkAnswers(engine, 0, await answersOf(graph.twoHops, data.starts[0]));
          await graph.close();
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
    name: engine.name,
    runs: TRAVERSAL_RUNS,
    async prepare(size) {
      const starts = await stored(engine, size);
      const graph = await engine.open(engine.name);
      let answers: (readonly string[])[] = [];
      let run = 0;
      return {
        items: START_COUNT,
        async run() {
          answers = await answersOf(graph.twoHops, starts[run]);
        },
        check: () => checkAnswers(engine, run++, answers),
      };
    },
  };
}

function scenario(
  name: Scenario['name'],
  job: string,
  unit: string,
  contenderOf: (engine: Engine) => Contender,
): Scenario {
  return {
    name,
    unit,
    size: 1_000_000,
    baseline: levelgraph.name,
    get description() {
      const absent = sqliteRuns() ? '' : ` (${sqlite.name} is absent: it could not be installed)`;
      return `${job}, in a skewed graph with ${EDGES_PER_VERTEX} edges to a vertex${absent}`;
    },
    get contenders() {
      return [moraine, levelgraph, ...(sqliteRuns() ? [sqlite] : [])].map(contenderOf);
    },
    async writeData(folder, size) {
      installSqlite();
      const data = workload(size);
      const twoHops = twoHopsInMemory(data);
      for (const [run, starts] of data.starts.entries())
        await writeFile(join(folder, `answer-${run}`), digestOf(await answersOf(twoHops, starts)));
    },
  };
}

export const graphScenarios: readonly Scenario[] = [
  scenario('graph/load', 'vertices and edges from memory to an indexed database', 'edges', loading),
  scenario('graph/two-hops', `the ids two hops from each of ${START_COUNT} vertices`, 'traversals', traversing),
  hubScenario,
];
