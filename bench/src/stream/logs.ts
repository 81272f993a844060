/** The event log, and LevelDB with a key per quad, behind one interface. */
import { open } from '@moraine/kv';
import { type EventBatch, readEvents, type StreamEvent } from '@moraine/rdf';
import { StreamEngine } from '@moraine/stream';
import type * as RDF from '@rdfjs/types';
import { LEVEL_OPTIONS } from '../peer-settings.ts';
import { EVENT_FILE, STREAM } from './sensor-workload.ts';

const ENTRIES_PER_READ = 1000;
const TIME_DIGITS = 9;

export type OnQuad = (time: number, quad: RDF.Quad) => void;

export interface Log {
  append(events: readonly StreamEvent[]): Promise<void>;
  /** Puts all the events into this log's own form, and gives the function that appends them. */
  encode(lists: readonly StreamEvent[][]): Promise<() => Promise<void>>;
  /** Both ends are included. It gives the number of quads, and unpacks them only for `onQuad`. */
  read(from: number, to: number, onQuad?: OnQuad): Promise<number>;
  compact(): Promise<void>;
  close(): Promise<void>;
}

/** Its own form is the batches that `readEvents` makes of the same events in a file. */
export async function openMoraine(path: string): Promise<Log> {
  const db = await open(path);
  const engine = await StreamEngine.open(db);
  return {
    append: (events) => engine.add(STREAM, events),
    async encode() {
      const batches: EventBatch[] = [];
      for await (const batch of readEvents(EVENT_FILE)) batches.push(batch);
      return async () => {
        for (const batch of batches) await engine.add(STREAM, batch);
      };
    },
    async read(from, to, onQuad) {
      let count = 0;
      for await (const batch of engine.storedEvents(STREAM, { from, to })) {
        count += batch.quadCount;
        if (onQuad) for (const { time, quads } of batch.events()) for (const quad of quads) onQuad(time, quad);
      }
      return count;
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
export async function openLevel(path: string): Promise<Log> {
  const [{ ClassicLevel }, { DataFactory, termFromId, termToId }] = await Promise.all([
    import('classic-level'),
    import('n3'),
  ]);
  const db = new ClassicLevel<string, string>(path, LEVEL_OPTIONS);
  await db.open();
  const timeKey = (time: number): string => time.toString(36).padStart(TIME_DIGITS, '0');
  const idOf = termToId as (term: RDF.Term) => string;
  const termOf = (id: string): never => termFromId(id, DataFactory) as never;
  let sequence = 0;

  function forEachEntry(events: readonly StreamEvent[], put: (key: string, value: string) => void): void {
    for (const { time, quads } of events) {
      const prefix = timeKey(time);
      for (const { subject, predicate, object } of quads)
        put(prefix + (sequence++).toString(36).padStart(6, '0'), `${idOf(subject)} ${idOf(predicate)} ${idOf(object)}`);
    }
  }

  function quadOf(value: string): RDF.Quad {
    const first = value.indexOf(' ');
    const second = value.indexOf(' ', first + 1);
    return DataFactory.quad(
      termOf(value.slice(0, first)),
      termOf(value.slice(first + 1, second)),
      termOf(value.slice(second + 1)),
    );
  }

  return {
    async append(events) {
      const batch = db.batch();
      forEachEntry(events, (key, value) => batch.put(key, value));
      await batch.write();
    },
    async encode(lists) {
      const encoded = lists.map((events): string[] => {
        const texts: string[] = [];
        forEachEntry(events, (key, value) => texts.push(key, value));
        // Joined strings are only linked until they are first read; these are in one piece.
        return JSON.parse(JSON.stringify(texts));
      });
      return async () => {
        for (const texts of encoded) {
          const batch = db.batch();
          for (let i = 0; i < texts.length; i += 2) batch.put(texts[i], texts[i + 1]);
          await batch.write();
        }
      };
    },
    async read(from, to, onQuad) {
      const iterator = db.iterator({
        gte: timeKey(from),
        lt: timeKey(to + 1),
        highWaterMarkBytes: 2 ** 20,
        fillCache: true,
      });
      let count = 0;
      for (;;) {
        const entries = await iterator.nextv(ENTRIES_PER_READ);
        if (entries.length === 0) break;
        count += entries.length;
        if (onQuad)
          for (const [key, value] of entries) onQuad(Number.parseInt(key.slice(0, TIME_DIGITS), 36), quadOf(value));
      }
      await iterator.close();
      return count;
    },
    compact: () => db.compactRange('', '~'),
    close: () => db.close(),
  };
}
