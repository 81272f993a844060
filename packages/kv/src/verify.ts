import { join } from 'node:path';
import { addon } from './addon.ts';
import { aPath, checkArgument, checkOptions, messageOf } from './checks.ts';
import { isLastChunk, scanStored } from './cursor.ts';
import type { Database } from './database.ts';
import { asKvError, DamageError, hasCode } from './errors.ts';
import { totalSize } from './files.ts';
import { findFolder } from './folders.ts';
import { withFrozenView } from './frozen-view.ts';
import { JOB_RULES, type Job, type JobOptions, runJob } from './job.ts';
import { open } from './open.ts';

export interface Verified {
  families: number;
  /** Table and blob files. */
  files: number;
  bytes: number;
}

/** An ordinary opening stops quietly at a damaged record, as it must after a power cut. This one fails. */
const STRICT_RECOVERY = { wal_recovery_mode: 'kTolerateCorruptedTailRecords' };

/** Only a scan reads the records of blob files, each of which has its own checksum. */
async function readBlobs(db: Database, name: string, { signal }: Job): Promise<void> {
  const cursor = scanStored(db.connection, db.family(name).schema, 0);
  try {
    while (!isLastChunk(await cursor.read(Infinity))) signal.throwIfAborted();
  } finally {
    cursor.close();
  }
}

async function checkFiles(db: Database, job: Job, problems: string[]): Promise<Verified> {
  const tables = addon().liveTables(db.connection.id);
  const blobs = db.listFamilies().map((name) => ({
    name,
    files: Number(db.family(name).property('rocksdb.num-blob-files')),
    size: Number(db.family(name).property('rocksdb.live-blob-file-size')),
  }));
  const checks = [
    ...tables.map(({ name, family, size }) => ({
      what: `${name} of family "${family}"`,
      size,
      run: () => addon().checkTable(join(db.path, name)),
    })),
    ...blobs
      .filter(({ files }) => files > 0)
      .map(({ name, size }) => ({ what: `the blobs of family "${name}"`, size, run: () => readBlobs(db, name, job) })),
  ];
  job.totalBytes = totalSize(checks);
  for (const { what, size, run } of checks) {
    await run().catch((error) => problems.push(`${what}: ${messageOf(error)}`));
    job.signal.throwIfAborted();
    job.bytes += size;
  }
  return {
    families: blobs.length,
    files: blobs.reduce((sum, { files }) => sum + files, tables.length),
    bytes: job.bytes,
  };
}

async function checkView(view: string, path: string, job: Job): Promise<Verified> {
  const problems: string[] = [];
  const noteDamage = (what: string) => (error: unknown) => {
    if (!hasCode(error, 'KV_CORRUPTION')) throw error;
    return void problems.push(`${what}${error.message.replace(`Cannot open ${view}: `, '')}`);
  };
  const strictly = await open(view, { readOnly: true, rocksdb: STRICT_RECOVERY }).catch((error) => error as Error);
  await using db = strictly instanceof Error ? await open(view, { readOnly: true }).catch(noteDamage('')) : strictly;
  if (db && strictly instanceof Error) noteDamage('the write-ahead log: ')(strictly);
  const verified = db && (await checkFiles(db, job, problems));
  if (verified && problems.length === 0) return verified;
  throw new DamageError(
    `The database ${path}`,
    problems.map((problem) => problem.replaceAll(view, path)),
  );
}

/** Checks every checksum of a database, even beside its writer. Damage is a `KV_CORRUPTION` that lists all of it. */
export async function verifyDatabase(given: string, options?: JobOptions): Promise<Verified> {
  checkArgument(given, aPath, "A database's path");
  const checked = checkOptions(options, JOB_RULES, 'verifyDatabase');
  const { path } = await findFolder(given, false);
  return runJob(checked, {}, (job) =>
    withFrozenView(path, job.signal, (view) => checkView(view, path, job)).catch(asKvError(`Cannot verify ${path}`)),
  );
}
