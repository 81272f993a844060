import { join, resolve } from 'node:path';
import { hasChecksum, refuseDamaged } from '../backup/check.ts';
import { findBackupFolder, lockRecords } from '../backup/folder.ts';
import { anId, DEFAULT_PARALLEL, RESTORE_RULES, type RestoreOptions } from '../backup/options.ts';
import {
  type BackupFile,
  type BackupInfo,
  type BackupRecord,
  chooseBackup,
  infoOf,
  readRecords,
} from '../backup/records.ts';
import { replaceFolder } from '../backup/replace-folder.ts';
import { Turns } from '../backup/turns.ts';
import { aPath, checkArgument, checkOptions } from '../checks.ts';
import { totalSize } from '../files.ts';
import { inParallel } from '../in-parallel.ts';
import { JOB_RULES, type Job, type JobOptions } from '../job.ts';
import { formatManifest, keyOf, MANIFESTS, type ManifestName, manifestNames, parseManifest } from './manifest.ts';
import { ObjectStore } from './object-store.ts';
import { checkCredentials, S3_RULES, type S3Options } from './options.ts';

export interface PushOptions extends JobOptions {
  /** Default: all. */
  id?: number;
}

export interface Pushed {
  /** The backups that the store did not have before. */
  ids: number[];
  files: number;
  bytes: number;
}

/** Copies of backups in an S3-compatible store. It only ever adds objects. */
export class S3Backups {
  readonly #store: ObjectStore;
  readonly #parallel: number;
  readonly #turns: Turns;

  private constructor(store: ObjectStore, parallel: number) {
    this.#store = store;
    this.#turns = new Turns(store.url);
    this.#parallel = parallel;
  }

  /** `url` is `s3://bucket/prefix`. The bucket must exist; nothing is sent until the first call. */
  static async open(url: string, options?: S3Options): Promise<S3Backups> {
    checkArgument(url, aPath, "A store's address");
    const checked = checkOptions(options, S3_RULES, 'S3Backups.open');
    checkCredentials(checked.credentials);
    return new S3Backups(await ObjectStore.open(url, checked), checked.parallel ?? DEFAULT_PARALLEL);
  }

  /** Sends what the store lacks of a backup folder. A backup appears there only once all of its files have arrived. */
  async push(folder: string, options?: PushOptions): Promise<Pushed> {
    checkArgument(folder, aPath, "A backup folder's path");
    const { id, ...watch } = checkOptions(options, { ...JOB_RULES, id: anId }, 'push');
    return this.#turns.run(`push ${resolve(folder)} to`, watch, {}, async (job) => {
      const path = await findBackupFolder(folder, false);
      using _ = lockRecords(path, 'read');
      const all = await readRecords(path);
      const chosen = chooseBackup(all, id, path);
      return await this.#push(path, id === undefined ? all : [chosen], job);
    });
  }

  /** Oldest first. */
  list(): Promise<BackupInfo[]> {
    return this.#turns.run('list', {}, {}, async ({ signal }) => {
      const sizes = await this.#store.sizes('', signal);
      const names = manifestNames(sizes.keys());
      const backups: BackupInfo[] = [];
      await inParallel([...names.keys()], this.#parallel, async (i) => {
        const record = await this.#read(names[i], signal);
        const lacking = record.files.filter((file) => sizes.get(keyOf(file)) !== file.size);
        record.problems.push(...lacking.map((file) => `${keyOf(file)} is missing or has the wrong size`));
        backups[i] = infoOf(record);
      });
      return backups;
    });
  }

  /** As `BackupEngine`'s, and straight from the store. Of several backups with one id, it takes the latest. */
  async restore(path: string, options?: RestoreOptions): Promise<BackupInfo> {
    checkArgument(path, aPath, "A database's path");
    const { id, force = false, ...watch } = checkOptions(options, RESTORE_RULES, 'restore');
    const { url } = this.#store;
    return this.#turns.run(`restore to ${resolve(path)} from`, watch, {}, async (job) => {
      const names = manifestNames((await this.#store.sizes(MANIFESTS, job.signal)).keys());
      const record = await this.#read(chooseBackup(names, id, url), job.signal);
      refuseDamaged([record], url);
      job.totalBytes = totalSize(record.files);
      await replaceFolder(path, force, async (staging) => {
        await inParallel(record.files, this.#parallel, async (file) => {
          await this.#store.download(keyOf(file), join(staging, file.name), job);
          if (await hasChecksum(join(staging, file.name), file, job)) return;
          refuseDamaged([{ ...record, problems: [`${keyOf(file)} has the wrong checksum`] }], url);
        });
        job.signal.throwIfAborted();
      });
      return infoOf(record);
    });
  }

  /** Stops the calls under way, which reject with `KV_CLOSED`. */
  async close(): Promise<void> {
    await this.#turns.close();
    this.#store.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #read(name: ManifestName, signal: AbortSignal): Promise<BackupRecord> {
    return parseManifest(await this.#store.read(name.key, signal), name, this.#store.url);
  }

  /** A damaged backup is passed over, and reported once the sound ones are safe. */
  async #push(folder: string, records: BackupRecord[], job: Job): Promise<Pushed> {
    const stored = await this.#store.sizes('', job.signal);
    const isLacking = (file: BackupFile): boolean => stored.get(keyOf(file)) !== file.size;
    const sound = records.filter(({ problems }) => problems.length === 0);
    const toSend = new Map(sound.flatMap(({ files }) => files.filter(isLacking)).map((file) => [keyOf(file), file]));
    job.totalBytes = totalSize([...toSend.values()]);
    const ids: number[] = [];
    for (const record of sound) {
      await inParallel(record.files.filter(isLacking), this.#parallel, async (file) => {
        const path = join(folder, file.path);
        if (!(await hasChecksum(path, file, job)))
          return void record.problems.push(`${file.path} has the wrong checksum`);
        await this.#store.upload(keyOf(file), path, file.size, job);
        stored.set(keyOf(file), file.size);
      });
      const { key, text } = formatManifest(record);
      if (record.problems.length > 0 || stored.get(key) === Buffer.byteLength(text)) continue;
      await this.#store.write(key, text, job.signal);
      ids.push(record.id);
    }
    refuseDamaged(records, folder);
    return { ids, files: toSend.size, bytes: totalSize([...toSend.values()]) };
  }
}
