import { mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GraphStorage, LOAD_SIZES, loadBatches, RdfStorage } from '@moraine/graph/internal';
import { type Database, open } from '@moraine/kv';
import type { EventBatch } from '@moraine/rdf';
import { EventLog, type Stores } from '@moraine/stream/internal';
import type { Shared } from '../jetstream/join.ts';
import type { Log, StaticVersion } from './log.ts';
import { readStaticData } from './static-data.ts';

const COPY_NAME = /^[\da-f]{16}-(static|events)-[\da-f]+$/;

export type Held<Value> = Value & Disposable;

interface Copy {
  users: number;
  /** One job at a time. */
  turn: Promise<unknown>;
  db?: Database;
  events?: EventLog;
}

/**
 * What a node keeps on its own disk: a RocksDB database for each version of the static data that is in use, and one for
 * the events that historical windows read. Each is filled from JetStream when it is asked for, so any may be deleted.
 */
export class LocalCopy {
  readonly #shared: Shared;
  readonly #log: Log;
  readonly #folder: string;
  readonly #isTemporary: boolean;
  readonly #copies = new Map<string, Copy>();

  private constructor(shared: Shared, log: Log, folder: string, isTemporary: boolean) {
    this.#shared = shared;
    this.#log = log;
    this.#folder = folder;
    this.#isTemporary = isTemporary;
  }

  static async open(shared: Shared, log: Log, folder: string | undefined): Promise<LocalCopy> {
    if (folder) await mkdir(folder, { recursive: true });
    return new LocalCopy(shared, log, folder ?? (await mkdtemp(join(tmpdir(), 'moraine-node-'))), !folder);
  }

  staticData(version: StaticVersion): Promise<Held<Stores>> {
    const shared = this.#shared;
    async function* batches(): Parameters<typeof loadBatches>[1] {
      for await (const batch of readStaticData(shared, version)) yield { batch, graph: '' };
    }
    return this.#hold(this.#nameOf('static', version.id), async (db) => {
      const rdf = await RdfStorage.of(db);
      if (db.getSync('complete') === undefined) {
        await rdf.inTurn(() => loadBatches(rdf, batches(), LOAD_SIZES));
        await db.put('complete', '');
      }
      return { rdf, graph: await GraphStorage.of(db) };
    });
  }

  /** The events from the log's sequence `first` up to the mark at `mark`: those before the block `nextBlock`. */
  history(first: number, mark: number): Promise<Held<{ log: EventLog; nextBlock: number }>> {
    return this.#hold(this.#nameOf('events', first), async (db, copy) => {
      copy.events ??= new EventLog(db);
      const from = Number(db.getSync('next') ?? first);
      for await (const entries of this.#log.read(from, mark + 1, { partition: undefined, wants: () => true })) {
        const write = db.batch();
        const parts: { stream: string; batches: EventBatch[] }[] = [];
        for (const { sequence, record, view } of entries) {
          if (record.type === 'events') parts.push({ stream: record.stream, batches: [view?.batch as EventBatch] });
          if (record.type === 'mark')
            write.put(db, `mark ${sequence}`, String(copy.events.nextSequence + parts.length));
        }
        const confirm = await copy.events.stage(write, parts);
        await write.put(db, 'next', String(entries[entries.length - 1].sequence + 1)).write();
        confirm();
      }
      return { log: copy.events, nextBlock: Number(db.getSync(`mark ${mark}`)) };
    });
  }

  /** Deletes the copies that no task uses, except those that the next one would ask for. */
  async sweep(current: StaticVersion | undefined, firstInLog: number): Promise<void> {
    const kept = [this.#nameOf('static', current?.id ?? ''), this.#nameOf('events', firstInLog)];
    for (const name of await readdir(this.#folder)) {
      if (!COPY_NAME.test(name) || kept.includes(name) || this.#copies.get(name)?.users) continue;
      await this.#inTurn(name, async (copy) => {
        await copy.db?.close();
        [copy.db, copy.events] = [undefined, undefined];
        await rm(join(this.#folder, name), { recursive: true, force: true });
        if (copy.users === 0) this.#copies.delete(name);
      });
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#copies.keys()].map((name) => this.#inTurn(name, async ({ db }) => db?.close())));
    if (this.#isTemporary) await rm(this.#folder, { recursive: true, force: true });
  }

  #nameOf(kind: 'static' | 'events', which: string | number): string {
    return `${this.#shared.settings.id}-${kind}-${which}`;
  }

  async #hold<Value extends object>(
    name: string,
    fill: (db: Database, copy: Copy) => Promise<Value>,
  ): Promise<Held<Value>> {
    const copy = this.#copyNamed(name);
    const release = (): void => void copy.users--;
    copy.users++;
    try {
      const value = await this.#inTurn(name, async () => {
        this.#shared.broker.closed.throwIfAborted();
        copy.db ??= await open(join(this.#folder, name));
        return fill(copy.db, copy);
      });
      return { ...value, [Symbol.dispose]: release };
    } catch (error) {
      release();
      throw error;
    }
  }

  #inTurn<Result>(name: string, job: (copy: Copy) => Promise<Result>): Promise<Result> {
    const copy = this.#copyNamed(name);
    const result = copy.turn.then(() => job(copy));
    copy.turn = result.catch(() => {});
    return result;
  }

  #copyNamed(name: string): Copy {
    const copy = this.#copies.get(name) ?? { users: 0, turn: Promise.resolve() };
    this.#copies.set(name, copy);
    return copy;
  }
}
