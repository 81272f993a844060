import { execFile } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { type ReportJson, StreamEngine } from '@moraine/stream';
import type { Contender } from '../harness/scenario.ts';
import { checkMeans, expectedMeans, type Mean } from './sensor-answer.ts';
import {
  CONTINUOUS_QUERY,
  EVENT_FILE,
  observations,
  QUADS_PER_OBSERVATION,
  QUERY_FILE,
  quadsOf,
  STREAM,
} from './sensor-workload.ts';

const COMMAND = fileURLToPath(import.meta.resolve('@moraine/cli/bin/moraine.js'));
const DATABASE = 'db';
const EVENTS_PER_ADD = 1000;

function meansOf({ timestamp, bindings }: ReportJson): Mean[] {
  return bindings.map(({ sensor, mean }) => ({
    close: timestamp,
    sensor: sensor.slice(1, -1),
    mean: Number(mean.split('"')[1]),
  }));
}

/** The whole command, from the start of its process to its end, each time into a new database. */
export const moraineCommand: Contender = {
  name: 'moraine run --db, file to results',
  runs: 5,
  async prepare(size) {
    const data = observations(size);
    const expected = expectedMeans(data);
    const items = data.length * QUADS_PER_OBSERVATION;
    const args = [COMMAND, 'run', QUERY_FILE, '--stream', EVENT_FILE, '--db', DATABASE, '--format', 'ndjson'];
    let output = '';
    return {
      items,
      async run() {
        output = (await promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 30 })).stdout;
      },
      async check() {
        checkMeans(
          output
            .trimEnd()
            .split('\n')
            .flatMap((line) => meansOf(JSON.parse(line))),
          expected,
        );
        const engine = await StreamEngine.open(DATABASE);
        const [{ quads }] = await engine.storedStreams();
        await engine.close();
        if (quads !== items) throw new Error(`${quads} quads stored, not ${items}`);
        await rm(DATABASE, { recursive: true });
      },
    };
  },
};

/** RDF/JS quads that are already in memory, not stored. */
export const moraineLibrary: Contender = {
  name: 'Moraine library, quads to results',
  runs: 5,
  async prepare(size) {
    const data = observations(size);
    const expected = expectedMeans(data);
    const events = data.map((observation) => ({ time: observation.time, quads: quadsOf(observation) }));
    let means: Mean[] = [];
    return {
      items: data.length * QUADS_PER_OBSERVATION,
      async run() {
        await using engine = await StreamEngine.open();
        const query = await engine.register(CONTINUOUS_QUERY);
        const feed = async (): Promise<void> => {
          for (let i = 0; i < events.length; i += EVENTS_PER_ADD)
            await engine.add(STREAM, events.slice(i, i + EVENTS_PER_ADD));
          await engine.closeStream(STREAM);
        };
        const read = async (): Promise<void> => {
          means = [];
          for await (const report of query) means.push(...meansOf(report.toJSON()));
        };
        await Promise.all([read(), feed()]);
      },
      check: () => checkMeans(means, expected),
    };
  },
};
