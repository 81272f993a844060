import { join } from 'node:path';
import { addon, type NativeBackupFolder } from '../addon.ts';
import { settleFiles } from '../checkpoint.ts';
import type { Database } from '../database.ts';
import { IMMUTABLE_FILE, namesIn, sizeOf } from '../files.ts';
import { withFrozenView } from '../frozen-view.ts';
import type { Job } from '../job.ts';
import { open } from '../open.ts';
import { sharedName } from './records.ts';

async function bytesToCopy(database: string, backups: string): Promise<number> {
  const shared = (await namesIn(join(backups, 'shared_checksum'))).map(sharedName);
  const present = new Set(shared.map((file) => `${file?.name} ${file?.size}`));
  let bytes = 0;
  for (const name of await namesIn(database)) {
    if (!IMMUTABLE_FILE.test(name) && !/\.log$|^MANIFEST-/.test(name)) continue;
    const size = (await sizeOf(join(database, name))) ?? 0;
    if (!present.has(`${name} ${size}`)) bytes += size;
  }
  return bytes;
}

/** Resolves to the new backup's id. */
export async function createBackup(
  source: Database | string,
  folder: NativeBackupFolder,
  { flush = true, metadata = '' }: { flush?: boolean; metadata?: string },
  job: Job,
): Promise<number> {
  const copy = async (db: Database): Promise<number> => {
    job.totalBytes = await bytesToCopy(db.path, folder.path);
    return db.connection.run(`write to ${folder.path} a backup of`, (_, id) =>
      addon().createBackup(id, folder, metadata),
    );
  };
  if (typeof source !== 'string' && !source.readOnly) {
    await settleFiles(source, flush);
    return copy(source);
  }
  // A read-only database cannot keep a writer from deleting its files, nor tell which logs belong to it.
  return withFrozenView(typeof source === 'string' ? source : source.path, job.signal, async (view) => {
    await using db = await open(view, { readOnly: true, blockCache: 0 });
    return await copy(db);
  });
}
