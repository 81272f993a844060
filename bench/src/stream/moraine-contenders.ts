import { mkdtemp, rm } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { readEvents } from '@moraine/rdf';
import { type Report, StreamEngine } from '@moraine/stream';
import { runCommand } from '../harness/run-command.ts';
import type { Contender } from '../harness/scenario.ts';
import { checkMeans, expectedMeans, type Mean, meansOf } from './sensor-answer.ts';
import {
  continuousQuery,
  EVENT_FILE,
  eachObservation,
  eventLists,
  QUADS_PER_OBSERVATION,
  queryFile,
  STREAM,
} from './sensor-workload.ts';

export const COMMAND = fileURLToPath(import.meta.resolve('@moraine/cli/bin/moraine.js'));

export function quadsAt(size: number): number {
  return Math.ceil(size / QUADS_PER_OBSERVATION) * QUADS_PER_OBSERVATION;
}

async function readMeans(reports: AsyncIterable<Report>): Promise<Mean[]> {
  const means: Mean[] = [];
  for await (const report of reports) means.push(...meansOf(report.toJSON()));
  return means;
}

async function checkStoredAndRemove(database: string, wanted: number): Promise<void> {
  const engine = await StreamEngine.open(database);
  const [{ quads }] = await engine.storedStreams();
  await engine.close();
  if (quads !== wanted) throw new Error(`${quads} quads stored, not ${wanted}`);
  await rm(database, { recursive: true });
}

/** The whole command, from the start of its process to its end, each time into a new database. */
export function moraineCommand(name: string, range: number): Contender {
  return {
    name,
    runs: 5,
    quickRuns: 1,
    async prepare(size) {
      const expected = expectedMeans(eachObservation(size), range);
      const database = await mkdtemp('run-');
      const args = [COMMAND, 'run', queryFile(range), '--stream', EVENT_FILE, '--db', database, '--format', 'ndjson'];
      let output = '';
      return {
        items: quadsAt(size),
        async run(run) {
          const { stdout, peakBytes } = await runCommand(process.execPath, args);
          output = stdout;
          run.report({ peakBytes });
        },
        async check() {
          const lines = output.trimEnd().split('\n');
          checkMeans(
            lines.flatMap((line) => meansOf(JSON.parse(line))),
            expected,
          );
          await checkStoredAndRemove(database, quadsAt(size));
        },
      };
    },
  };
}

/** RDF/JS quads that are already in memory, not stored. */
export function moraineLibrary(name: string, range: number): Contender {
  return {
    name,
    runs: 5,
    async prepare(size) {
      const expected = expectedMeans(eachObservation(size), range);
      const lists = [...eventLists(size)];
      let means: Mean[] = [];
      return {
        items: quadsAt(size),
        async run() {
          await using engine = await StreamEngine.open();
          const query = await engine.register(continuousQuery(range));
          const feed = async (): Promise<void> => {
            for (const events of lists) await engine.add(STREAM, events);
            await engine.closeStream(STREAM);
          };
          [means] = await Promise.all([readMeans(query), feed()]);
        },
        check: () => checkMeans(means, expected),
      };
    },
  };
}

/** The server's way: events go to the log and the journal, and reports are stored before they are read. */
export const moraineRegistry: Contender = {
  name: 'Moraine registry, file to stored results',
  runs: 3,
  quickRuns: 1,
  async prepare(size) {
    const expected = expectedMeans(eachObservation(size));
    const database = await mkdtemp('registry-');
    let means: Mean[] = [];
    return {
      items: quadsAt(size),
      async run() {
        await using engine = await StreamEngine.open(database);
        await engine.registry.register('means', continuousQuery());
        await engine.registry.start('means');
        const feed = async (): Promise<void> => {
          for await (const batch of readEvents(EVENT_FILE)) await engine.add(STREAM, batch);
          await engine.closeStream(STREAM);
        };
        [means] = await Promise.all([readMeans(engine.registry.reports('means')), feed()]);
      },
      async check() {
        checkMeans(means, expected);
        await checkStoredAndRemove(database, quadsAt(size));
      },
    };
  },
};
