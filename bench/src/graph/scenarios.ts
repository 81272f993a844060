import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Contender, Scenario } from '../harness/scenario.ts';
import { type Engine, levelgraph, moraine, type OpenGraph, sqlite } from './engines.ts';
import { hubScenario } from './hub.ts';
import { installSqlite, sqliteRuns } from './sqlite-install.ts';
import { answersOf, digestOf, EDGES_PER_VERTEX, START_COUNT, twoHopsInMemory, workload } from './workload.ts';

const ANSWER_FILE = 'answer.txt';

async function checkAnswers(engine: Engine, answers: readonly (readonly string[])[]): Promise<void> {
  if (digestOf(answers) !== (await readFile(ANSWER_FILE, 'utf8'))) throw new Error(`${engine.name} answers wrongly`);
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
          await checkAnswers(engine, await answersOf(graph.twoHops, data.starts));
          await graph.close();
        },
      };
    },
  };
}

/** Loads, closes, and keeps none of the data in memory. */
async function stored(engine: Engine, size: number): Promise<readonly string[]> {
  const data = workload(size);
  const graph = await engine.open(engine.name);
  await graph.load(data);
  await graph.close();
  return data.starts;
}

function traversing(engine: Engine): Contender {
  return {
    name: engine.name,
    runs: 5,
    async prepare(size) {
      const starts = await stored(engine, size);
      const graph = await engine.open(engine.name);
      let answers: (readonly string[])[] = [];
      return {
        items: starts.length,
        async run() {
          answers = await answersOf(graph.twoHops, starts);
        },
        check: () => checkAnswers(engine, answers),
      };
    },
  };
}

function scenario(name: string, job: string, unit: string, contenderOf: (engine: Engine) => Contender): Scenario {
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
      await writeFile(join(folder, ANSWER_FILE), digestOf(await answersOf(twoHopsInMemory(data), data.starts)));
    },
  };
}

export const graphScenarios: readonly Scenario[] = [
  scenario('graph/load', 'vertices and edges from memory to an indexed database', 'edges', loading),
  scenario('graph/two-hops', `the ids two hops from each of ${START_COUNT} vertices`, 'traversals', traversing),
  hubScenario,
];
