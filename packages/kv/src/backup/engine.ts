import { resolve } from 'node:path';
import { addon, type NativeBackupFolder } from '../addon.ts';
import { anInteger, aPath, checkArgument, checkOptions } from '../checks.ts';
import type { Database } from '../database.ts';
import { asKvError, KvError, type NativeFailure } from '../errors.ts';
import { totalSize } from '../files.ts';
import type { Job } from '../job.ts';
import type { RateLimiter } from '../rate-limiter.ts';
import { checkContents, refuseDamaged } from './check.ts';
import { createBackup } from './create.ts';
import { findBackupFolder, lockForChange, lockRecords, storedBytes } from './folder.ts';
import {
  anId,
  aSource,
  type BackupEngineOptions,
  CREATE_RULES,
  type CreateBackupOptions,
  DEFAULT_PARALLEL,
  ENGINE_RULES,
  limiterOf,
  RESTORE_RULES,
  type RestoreOptions,
  VERIFY_RULES,
  type VerifyBackupOptions,
} from './options.ts';
import { type BackupInfo, type BackupRecord, chooseBackup, infoOf, readRecords } from './records.ts';
import { replaceFolder } from './replace-folder.ts';
import { Turns } from './turns.ts';

export interface Removed {
  ids: number[];
  /** The room that was freed. */
  bytes: number;
}

/** A folder of incremental backups. Its calls run one after another, but for `list`. */
export class BackupEngine {
  /** The folder's real path. */
  readonly path: string;
  readonly #readOnly: boolean;
  readonly #parallel: number;
  readonly #limiters: Record<'backup' | 'restore', RateLimiter | undefined>;
  readonly #turns: Turns;

  private constructor(path: string, options: BackupEngineOptions) {
    if (!options) throw new KvError('KV_INVALID_ARGUMENT', 'Use await BackupEngine.open(path), not new');
    this.path = path;
    this.#turns = new Turns(path);
    this.#readOnly = options.readOnly ?? false;
    this.#parallel = options.parallel ?? DEFAULT_PARALLEL;
    this.#limiters = { backup: limiterOf(options.backupRateLimit), restore: limiterOf(options.restoreRateLimit) };
  }

  static async open(path: string, options?: BackupEngineOptions): Promise<BackupEngine> {
    checkArgument(path, aPath, "A backup folder's path");
    const checked = checkOptions(options, ENGINE_RULES, 'BackupEngine.open');
    const create = !checked.readOnly && checked.createIfMissing !== false;
    const found = await findBackupFolder(path, create).catch(asKvError(`Cannot use ${resolve(path)} for backups`));
    return new BackupEngine(found, checked);
  }

  /** Backs up an open database while it is in use; or, given a path, one that is closed or open in another process. */
  async create(source: Database | string, options?: CreateBackupOptions): Promise<BackupInfo> {
    checkArgument(source, aSource, 'What to back up');
    const checked = checkOptions(options, CREATE_RULES, 'a backup');
    const setting = { counts: 'written', limiter: this.#limiters.backup } as const;
    return this.#turns.run('add a backup to', checked, setting, async (job) => {
      using _ = this.#lockForChange();
      // RocksDB would collect the files of a backup that is too new for it. Reading the records refuses one.
      await readRecords(this.path);
      const id = await createBackup(source, this.#native(job), checked, job);
      return infoOf(chooseBackup(await readRecords(this.path), id, this.path));
    });
  }

  /** Oldest first. */
  async list(): Promise<BackupInfo[]> {
    this.#turns.checkOpen();
    return (await readRecords(this.path).catch(asKvError(`Cannot list ${this.path}`))).map(infoOf);
  }

  /** Resolves to the backups that it checked. Damage is a `KV_CORRUPTION` that names every backup and file it touches. */
  async verify(options?: VerifyBackupOptions): Promise<BackupInfo[]> {
    const { id, by = 'checksum', ...watch } = checkOptions(options, VERIFY_RULES, 'verify');
    return this.#turns.run('verify', watch, { counts: 'read' }, async (job) => {
      using _ = lockRecords(this.path, 'read');
      const all = await readRecords(this.path);
      const chosen = chooseBackup(all, id, this.path);
      const records = id === undefined ? all : [chosen];
      await checkContents(this.path, records, by, this.#parallel, job);
      refuseDamaged(records, this.path);
      return records.map(infoOf);
    });
  }

  /** Makes `path` the database of a backup, checking every file. If it fails, whatever was at `path` is still there. */
  async restore(path: string, options?: RestoreOptions): Promise<BackupInfo> {
    checkArgument(path, aPath, "A database's path");
    const { id, force = false, ...watch } = checkOptions(options, RESTORE_RULES, 'restore');
    const setting = { counts: 'written', limiter: this.#limiters.restore } as const;
    return this.#turns.run(`restore to ${resolve(path)} from`, watch, setting, async (job) => {
      using _ = lockRecords(this.path, 'read');
      const record = chooseBackup(await readRecords(this.path), id, this.path);
      refuseDamaged([record], this.path);
      job.totalBytes = totalSize(record.files);
      await replaceFolder(path, force, async (staging) => {
        await this.#copyOut(record, staging, job);
        job.signal.throwIfAborted();
      });
      return infoOf(record);
    });
  }

  async delete(id: number): Promise<Removed> {
    checkArgument(id, anId, "A backup's id");
    return this.#remove((records) => [chooseBackup(records, id, this.path)]);
  }

  /** Deletes all that are older than the newest `keep`. One that `list` shows a problem for does not count as kept. */
  async purge(keep: number): Promise<Removed> {
    checkArgument(keep, anInteger(1), 'The number of backups to keep');
    return this.#remove((records) => {
      const oldestKept = records.filter(({ problems }) => problems.length === 0).slice(-keep)[0];
      return records.filter(({ id }) => id < (oldestKept?.id ?? 0));
    });
  }

  /** Removes the files that no backup needs, which one that was killed leaves behind. */
  collectGarbage(): Promise<Removed> {
    return this.#remove(() => []);
  }

  /** Stops the calls under way, which reject with `KV_CLOSED`. */
  close(): Promise<void> {
    return this.#turns.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #copyOut(record: BackupRecord, path: string, job: Job): Promise<void> {
    try {
      await addon().restoreBackup(this.#native(job), record.id, path);
    } catch (failure) {
      // RocksDB does not say which file had the wrong checksum.
      if ((failure as NativeFailure).status === 'Corruption') {
        await checkContents(this.path, [record], 'checksum', this.#parallel, job);
      }
      refuseDamaged([record], this.path);
      throw failure;
    }
  }

  #remove(choose: (records: BackupRecord[]) => BackupRecord[]): Promise<Removed> {
    return this.#turns.run('delete from', {}, {}, async (job) => {
      using _changing = this.#lockForChange();
      const ids = choose(await readRecords(this.path)).map(({ id }) => id);
      using _deleting = ids.length > 0 ? lockRecords(this.path, 'delete') : undefined;
      const before = await storedBytes(this.path);
      await addon().deleteBackups(this.#native(job), ids);
      return { ids, bytes: before - (await storedBytes(this.path)) };
    });
  }

  #lockForChange(): Disposable {
    if (this.#readOnly) throw new KvError('KV_READ_ONLY', `The backup folder ${this.path} was opened as read-only`);
    return lockForChange(this.path);
  }

  #native({ meter }: Job): NativeBackupFolder {
    return { path: this.path, parallel: this.#parallel, meter };
  }
}
