import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { aPath, checkArgument } from './checks.ts';
import type { Database } from './database.ts';
import { asKvError, KvError } from './errors.ts';
import { namesIn, syncPath } from './files.ts';
import { IN_MEMORY_PATH } from './folders.ts';

/** Brings the writes already called into the database's files; with `flush`, those that skipped the log too. */
export async function settleFiles(db: Database, flush: boolean): Promise<void> {
  db.connection.checkWritable();
  if (db.path === IN_MEMORY_PATH) {
    throw new KvError('KV_UNSUPPORTED', 'A database in memory has no files to copy. Use copyFamilies.');
  }
  await db.connection.queue.exclusively(async () => {});
  for (const family of flush ? db.listFamilies().map((name) => db.family(name)) : []) {
    await family.flush().catch((error) => {
      if (!family.schema.dropped) throw error;
    });
  }
}

async function write(db: Database, path: string): Promise<void> {
  if ((await namesIn(path)).length > 0) throw new KvError('KV_NOT_EMPTY', `The folder ${path} is not empty`);
  await mkdir(dirname(path), { recursive: true });
  // In a folder of our own, because RocksDB empties whatever has the checkpoint's name with ".tmp" after it.
  const staging = await mkdtemp(join(dirname(path), `.${basename(path)}.checkpoint-`));
  try {
    await db.connection.run('take a checkpoint of', (native, id) => native.checkpoint(id, join(staging, 'db')));
    await rename(join(staging, 'db'), path);
    await syncPath(dirname(path));
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

export async function checkpoint(db: Database, path: string): Promise<void> {
  checkArgument(path, aPath, "A checkpoint's path");
  await settleFiles(db, true);
  await write(db, resolve(path)).catch(asKvError(`Cannot write the checkpoint ${resolve(path)}`));
}
