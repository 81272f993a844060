import { join } from 'node:path';
import { addon } from '../addon.ts';
import { messageOf } from '../checks.ts';
import { DamageError } from '../errors.ts';
import { totalSize } from '../files.ts';
import { inParallel } from '../in-parallel.ts';
import type { Job } from '../job.ts';
import { type BackupFile, type BackupRecord, sharedName } from './records.ts';

export async function hasChecksum(path: string, { crc32c }: BackupFile, { meter }: Job): Promise<boolean> {
  return (await addon().checksumFile(path, meter)).readUInt32BE() === crc32c;
}

export function refuseDamaged(records: readonly BackupRecord[], folder: string): void {
  const problems = records.flatMap(({ id, problems }) => problems.map((problem) => `backup ${id}: ${problem}`));
  if (problems.length > 0) throw new DamageError(folder, problems);
}

/** Adds to the records' problems. A file that several backups share is read once. */
export async function checkContents(
  folder: string,
  records: readonly BackupRecord[],
  by: 'checksum' | 'size',
  parallel: number,
  job: Job,
): Promise<void> {
  const keyOf = (file: BackupFile): string => `${file.path} ${file.crc32c}`;
  const toRead = records.flatMap(({ files, problems }) =>
    files
      .filter(({ path }) => !problems.some((problem) => problem.startsWith(`${path} `)))
      // A backup records no size for its own files, the manifest and the logs, so those are always read.
      .filter(({ path }) => by === 'checksum' || !sharedName(path)),
  );
  const files = [...new Map(toRead.map((file) => [keyOf(file), file])).values()];
  const found = new Map<string, string>();
  job.totalBytes = totalSize(files);
  await inParallel(files, parallel, async (file) => {
    try {
      if (!(await hasChecksum(join(folder, file.path), file, job))) found.set(keyOf(file), 'has the wrong checksum');
    } catch (error) {
      job.signal.throwIfAborted();
      found.set(keyOf(file), `cannot be read: ${messageOf(error)}`);
    }
  });
  for (const { files: own, problems } of records) {
    for (const file of own) if (found.has(keyOf(file))) problems.push(`${file.path} ${found.get(keyOf(file))}`);
  }
}
