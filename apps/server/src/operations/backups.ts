import { setTimeout } from 'node:timers/promises';
import { BackupEngine, type BackupInfo, type Database } from '@moraine/kv';
import { excerpt } from '@moraine/rdf/internal';
import type { Logger } from 'pino';
import { HttpError } from '../http/errors.ts';
import type { BackupOptions } from '../options.ts';

const LONGEST_SLEEP_MS = 3_600_000;
const RETRY_MS = 60_000;

interface Target {
  readonly name: string;
  readonly engine: BackupEngine;
  lastError?: string;
}

/** Backs up the running database to the folders that the operator named: on request, and on a schedule. */
export class Backups {
  readonly #db: Database;
  readonly #targets: readonly Target[];
  readonly #keep: number | undefined;
  readonly #log: Logger;
  readonly #stop = new AbortController();
  readonly #schedules: Promise<void>[];

  private constructor(db: Database, targets: readonly Target[], options: BackupOptions | undefined, log: Logger) {
    this.#db = db;
    this.#targets = targets;
    this.#keep = options?.keep;
    this.#log = log;
    const every = options?.every;
    this.#schedules = every ? targets.map((target) => this.#keepSchedule(target, every)) : [];
  }

  static async open(db: Database, options: BackupOptions | undefined, log: Logger): Promise<Backups> {
    const targets: Target[] = [];
    for (const [name, folder] of options?.targets ?? [])
      targets.push({ name, engine: await BackupEngine.open(folder) });
    return new Backups(db, targets, options, log);
  }

  list(): Promise<{ name: string; lastError?: string; backups: BackupInfo[] }[]> {
    return Promise.all(
      this.#targets.map(({ name, lastError, engine }) =>
        engine.list().then(
          (backups) => ({ name, lastError, backups }),
          (error) => ({ name, lastError: error.message, backups: [] }),
        ),
      ),
    );
  }

  async create(name: string | undefined): Promise<BackupInfo> {
    const target = this.#targets.find((one) => name === undefined || one.name === name);
    if (target) return this.#create(target, 'on request');
    const known = this.#targets.map((one) => one.name).join(', ');
    if (!known) throw new HttpError(403, 'this server has nowhere to put backups; start it with --backup-to DIR');
    throw new HttpError(403, `${excerpt(String(name))} is not a backup target of this server, which has: ${known}`);
  }

  async close(): Promise<void> {
    this.#stop.abort();
    await Promise.all([...this.#targets.map(({ engine }) => engine.close()), ...this.#schedules]);
  }

  async #create(target: Target, metadata: string): Promise<BackupInfo> {
    try {
      const backup = await target.engine.create(this.#db, { metadata });
      const purged = this.#keep ? (await target.engine.purge(this.#keep)).ids : [];
      target.lastError = undefined;
      this.#log.info({ target: target.name, id: backup.id, bytes: backup.size, purged }, 'backup made');
      return backup;
    } catch (error) {
      target.lastError = (error as Error).message;
      throw error;
    }
  }

  /** It counts from the newest backup, so that frequent restarts do not put the next one off. */
  async #keepSchedule(target: Target, every: number): Promise<void> {
    const { signal } = this.#stop;
    const newest = (await target.engine.list().catch(() => [])).at(-1);
    let due = Math.min(newest?.time.getTime() ?? Number.NEGATIVE_INFINITY, Date.now()) + every;
    while (!signal.aborted) {
      if (Date.now() < due) {
        await setTimeout(Math.min(due - Date.now(), LONGEST_SLEEP_MS), undefined, { signal }).catch(() => {});
        continue;
      }
      due = Date.now() + every;
      await this.#create(target, 'scheduled').catch((error) => {
        if (!signal.aborted) this.#log.error({ err: error, target: target.name }, 'a scheduled backup failed');
        due = Date.now() + Math.min(every, RETRY_MS);
      });
    }
  }
}
