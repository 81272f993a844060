/** The event log beside LevelDB with a key per quad. Both take RDF/JS quads, and give them back. */
import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { open } from '@moraine/kv';
import type { StreamEvent } from '@moraine/rdf';
import { StreamEngine } from '@moraine/stream';
import type * as RDF from '@rdfjs/types';
import { seededRandom } from '../harness/random.ts';
import type { Contender, Scenario, Trial } from '../harness/scenario.ts';
import { LEVEL_OPTIONS } from '../peer-settings.ts';
import { eventLists, QUADS_PER_OBSERVATION, START, STREAM } from './sensor-workload.ts';

const APPEND = 'append';
const RANGE_READ = 'range read';
const BYTES_AS_WRITTEN = 'Bytes per quad, as written';
const BYTES_COMPACTED = 'Bytes per quad, compacted';
/** One run reads so many spans, each of that fraction of the stream. */
const SPANS = 10;
const ENTRIES_PER_READ = 1000;

type OnQuad = (time: number, quad: RDF.Quad) => void;

interface Log {
  append(events: readonly StreamEvent[]): Promise<void>;
  /** Both ends are included. */
  read(from: number, to: number, onQuad: OnQuad): Promise<void>;
  compact(): Promise<void>;
  close(): Promise<void>;
}

async function openMoraine(path: string): Promise<Log> {
  const db = await open(path);
  const engine = await StreamEngine.open(db);
  return {
    append: (events) => engine.add(STREAM, events),
    async read(from, to, onQuad) {
      for await (const batch of engine.storedEvents(STREAM, { from, to }))
        for (const { time, quads } of batch.events()) for (const quad of quads) onQuad(time, quad);
    },
    async compact() {
      for (const name of db.listFamilies()) await db.family(name).compact();
    },
    async close() {
      await engine.close();
      await db.close();
    },
  };
}

/** A key is the time and a sequence number; a value is N3's ids of the terms, which are neither checked nor escaped. */
async function openLevel(path: string): Promise<Log> {
  const [{ ClassicLevel }, { DataFactory, termFromId, termToId }] = await Promise.all([
    import('classic-level'),
    import('n3'),
  ]);
  const db = new ClassicLevel<string, string>(path, LEVEL_OPTIONS);
  await db.open();
  const timeKey = (time: number): string => time.toString(36).padStart(9, '0');
  const idOf = termToId as (term: RDF.Term) => string;
  const termOf = (id: string): never => termFromId(id, DataFactory) as never;
  let sequence = 0;
  return {
    async append(events) {
      const batch = db.batch();
      for (const { time, quads } of events) {
        const prefix = timeKey(time);
        for (const { subject, predicate, object } of quads)
          batch.put(
            prefix + (sequence++).toString(36).padStart(6, '0'),
            `${idOf(subject)} ${idOf(predicate)} ${idOf(object)}`,
          );
      }
      await batch.write();
    },
    async read(from, to, onQuad) {
      const iterator = db.iterator({
        gte: timeKey(from),
        lt: timeKey(to + 1),
        highWaterMarkBytes: 2 ** 20,
        fillCache: true,
      });
      for (;;) {
        const entries = await iterator.nextv(ENTRIES_PER_READ);
        if (entries.length === 0) break;
        for (const [key, value] of entries) {
          const first = value.indexOf(' ');
          const second = value.indexOf(' ', first + 1);
          onQuad(
            Number.parseInt(key.slice(0, 9), 36),
            DataFactory.quad(
              termOf(value.slice(0, first)),
              termOf(value.slice(first + 1, second)),
              termOf(value.slice(second + 1)),
            ),
          );
        }
      }
      await iterator.close();
    },
    compact: () => db.compactRange('', '~'),
    close: () => db.close(),
  };
}

async function bytesIn(folder: string): Promise<number> {
  let bytes = 0;
  for (const name of await readdir(folder)) bytes += (await stat(join(folder, name))).size;
  return bytes;
}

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

function contender(name: string, role: Contender['role'], openLog: (path: string) => Promise<Log>): Contender {
  return {
    name,
    role,
    runs: 3,
    quickRuns: 1,
    async prepare(size) {
      const lists = [...eventLists(size)];
      const events = lists.flat();
      const quads = events.length * QUADS_PER_OBSERVATION;
      const path = await mkdtemp('log-');
      let log: Log | undefined;
      async function reopen(isEmptied = false): Promise<Log> {
        await log?.close();
        if (isEmptied) await rm(path, { recursive: true });
        log = await openLog(path);
        return log;
      }
      const appendAll = async (): Promise<void> => {
        for (const list of lists) await log?.append(list);
      };
      const close = async (): Promise<void> => {
        await log?.close();
        log = undefined;
      };
      async function read(spans: readonly [first: number, end: number][]): Promise<number> {
        const checksum = new Checksum();
        for (const [first, end] of spans) await log?.read(START + first, START + end - 1, checksum.add);
        return checksum.value;
      }
      function check(checksum: number, spans: readonly [first: number, end: number][]): void {
        const wanted = new Checksum();
        for (const [first, end] of spans)
          for (const { time, quads } of events.slice(first, end)) for (const quad of quads) wanted.add(time, quad);
        if (checksum !== wanted.value) throw new Error('the quads that were read are not those that were written');
      }

      const figures = { [BYTES_AS_WRITTEN]: 0, [BYTES_COMPACTED]: 0 };
      const append: Trial = {
        items: quads,
        before: async () => void (await reopen(true)),
        run: appendAll,
        async check() {
          await close();
          figures[BYTES_AS_WRITTEN] = (await bytesIn(path)) / quads;
          await (await reopen()).compact();
          check(await read([[0, events.length]]), [[0, events.length]]);
          await close();
          figures[BYTES_COMPACTED] = (await bytesIn(path)) / quads;
        },
        figures: () => figures,
      };

      const random = seededRandom(2);
      const length = Math.ceil(events.length / SPANS);
      const spans = Array.from({ length: SPANS }, (): [number, number] => {
        const first = random(events.length - length + 1);
        return [first, first + length];
      });
      let checksum = 0;
      const rangeRead: Trial = {
        items: SPANS * length * QUADS_PER_OBSERVATION,
        async before() {
          if (log) return;
          const filled = await reopen(true);
          await appendAll();
          await filled.compact();
        },
        async run() {
          checksum = await read(spans);
        },
        check: () => check(checksum, spans),
        close,
      };
      return new Map([
        [APPEND, append],
        [RANGE_READ, rangeRead],
      ]);
    },
  };
}

export const logScenario: Scenario = {
  name: 'stream/log',
  description: 'the sensor workload as RDF/JS quads, appended 1,000 events at a time, and read back by time',
  unit: 'quads',
  size: 1_200_000,
  quickSize: 60_000,
  growthSize: 300_000,
  contenders: [
    contender('Moraine', undefined, openMoraine),
    contender('classic-level, a key per quad', 'peer', openLevel),
  ],
  targets: [
    { cases: [APPEND], atLeast: 8 },
    { cases: [RANGE_READ], atLeast: 5 },
    { cases: [APPEND], figure: BYTES_COMPACTED, atMost: 20 },
  ],
};
