/** Appending and reading by time: each log with data in its own form, and with RDF/JS quads on the outside. */
import { mkdtemp, readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { StreamEvent } from '@moraine/rdf';
import { seededRandom } from '../harness/random.ts';
import type { Contender, Scenario, Trial } from '../harness/scenario.ts';
import { collectGarbage } from './collect-garbage.ts';
import { type Log, type OnQuad, openLevel, openMoraine } from './logs.ts';
import { EVENT_FILE, eventLines, eventLists, QUADS_PER_OBSERVATION, START } from './sensor-workload.ts';

const APPEND = 'append, encoded';
const APPEND_QUADS = 'append, from RDF/JS';
const READ = 'range read, encoded';
const READ_QUADS = 'range read, to RDF/JS';
const BYTES_AS_WRITTEN = 'Bytes per quad, as written';
const BYTES_COMPACTED = 'Bytes per quad, compacted';
/** One run reads so many spans, each of that fraction of the stream. */
const SPANS = 10;

/** Of events by their number, without the one at `end`. */
type Span = readonly [first: number, end: number];

/** Depends on every quad's time, terms and place in the order, and is cheap enough to be timed with the read. */
class Checksum {
  value = 0;

  readonly add: OnQuad = (time, { subject, predicate, object }) => {
    const terms = 961 * sampleOf(subject.value) + 31 * sampleOf(predicate.value) + sampleOf(object.value);
    this.value = (Math.imul(this.value, 31) + (time - START) + terms) | 0;
  };
}

function sampleOf(text: string): number {
  return 128 * text.length + text.charCodeAt(text.length - 1);
}

async function read(log: Log, spans: readonly Span[], checksum?: Checksum): Promise<number> {
  let quads = 0;
  for (const [first, end] of spans) quads += await log.read(START + first, START + end - 1, checksum?.add);
  return quads;
}

function check({ value }: Checksum, events: readonly StreamEvent[], spans: readonly Span[]): void {
  const wanted = new Checksum();
  for (const [first, end] of spans)
    for (const { time, quads } of events.slice(first, end)) for (const quad of quads) wanted.add(time, quad);
  if (value !== wanted.value) throw new Error('the quads that were read are not those that were written');
}

async function bytesIn(folder: string): Promise<number> {
  let bytes = 0;
  for (const name of await readdir(folder)) bytes += (await stat(join(folder, name))).size;
  return bytes;
}

function appendTrial(openLog: typeof openMoraine, lists: readonly StreamEvent[][], isEncoded: boolean): Trial {
  const events = lists.flat();
  const items = events.length * QUADS_PER_OBSERVATION;
  const figures = { [BYTES_AS_WRITTEN]: 0, [BYTES_COMPACTED]: 0 };
  let path: string;
  let log: Log;
  let appendEncoded: (() => Promise<void>) | undefined;
  return {
    items,
    async before() {
      path = await mkdtemp('log-');
      log = await openLog(path);
      if (isEncoded) appendEncoded = await log.encode(lists);
      // Or that of the last check, with all the events in the heap, would take longer than the run.
      await collectGarbage();
    },
    async run() {
      if (appendEncoded) await appendEncoded();
      else for (const list of lists) await log.append(list);
    },
    async check() {
      appendEncoded = undefined;
      await log.close();
      figures[BYTES_AS_WRITTEN] = (await bytesIn(path)) / items;
      log = await openLog(path);
      await log.compact();
      const checksum = new Checksum();
      await read(log, [[0, events.length]], checksum);
      await log.close();
      figures[BYTES_COMPACTED] = (await bytesIn(path)) / items;
      await rm(path, { recursive: true });
      check(checksum, events, [[0, events.length]]);
    },
    figures: () => figures,
  };
}

function readTrial(openLog: typeof openMoraine, lists: readonly StreamEvent[][], isEncoded: boolean): Trial {
  const events = lists.flat();
  const random = seededRandom(2);
  const length = Math.ceil(events.length / SPANS);
  const spans = Array.from({ length: SPANS }, (): Span => {
    const first = random(events.length - length + 1);
    return [first, first + length];
  });
  const items = SPANS * length * QUADS_PER_OBSERVATION;
  let log: Log | undefined;
  let checksum: Checksum | undefined;
  let quads = 0;
  return {
    items,
    async before() {
      checksum = isEncoded ? undefined : new Checksum();
      if (log) return;
      log = await openLog(await mkdtemp('log-'));
      for (const list of lists) await log.append(list);
      await log.compact();
      await collectGarbage();
    },
    async run() {
      quads = await read(log as Log, spans, checksum);
    },
    check() {
      if (quads !== items) throw new Error(`${quads} quads were read, not ${items}`);
      if (checksum) check(checksum, events, spans);
    },
    close: () => log?.close(),
  };
}

function contender(name: string, role: Contender['role'], openLog: typeof openMoraine): Contender {
  return {
    name,
    role,
    runs: role === 'peer' ? 3 : 5,
    quickRuns: 1,
    async prepare(size) {
      const lists = [...eventLists(size)];
      return new Map([
        [APPEND, appendTrial(openLog, lists, true)],
        [APPEND_QUADS, appendTrial(openLog, lists, false)],
        [READ, readTrial(openLog, lists, true)],
        [READ_QUADS, readTrial(openLog, lists, false)],
      ]);
    },
  };
}

export const logScenario: Scenario = {
  name: 'stream/log',
  description: 'the events of the sensor workload, appended and then read back by time',
  unit: 'quads',
  size: 900_000,
  quickSize: 30_000,
  growthSize: 300_000,
  contenders: [
    contender('Moraine', undefined, openMoraine),
    contender('classic-level, a key per quad', 'peer', openLevel),
  ],
  targets: [
    { cases: [APPEND, APPEND_QUADS], atLeast: 8 },
    { cases: [READ, READ_QUADS], atLeast: 5 },
    { cases: [APPEND, APPEND_QUADS], figure: BYTES_COMPACTED, atMost: 20 },
  ],
  writeData: (folder, size) => writeFile(join(folder, EVENT_FILE), eventLines(size)),
};
