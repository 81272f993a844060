// The files of a database, and locks on folders.
import { open, readdir, stat } from 'node:fs/promises';
import { addon, type Handle } from './addon.ts';
import { KvError } from './errors.ts';

/** Table and blob files, which never change once they are written. */
export const IMMUTABLE_FILE = /^\d+\.(sst|blob)$/;
export const DATABASE_FILE =
  /^(CURRENT(\.tmp)?|IDENTITY|LOCK|LOG(\.old\.\d+)?|MANIFEST-\d+|OPTIONS-\d+(\.dbtmp)?|\d{6,}\.(sst|ldb|blob|log|dbtmp))$/;

function isMissing(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === 'ENOENT';
}

export async function unlessMissing<T>(attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

export async function namesIn(folder: string): Promise<string[]> {
  return (await unlessMissing(readdir(folder))) ?? [];
}

export async function sizeOf(path: string): Promise<number | undefined> {
  return (await unlessMissing(stat(path)))?.size;
}

/** A missing file counts as empty. */
export async function sizeOfAll(paths: readonly string[]): Promise<number> {
  return (await Promise.all(paths.map(sizeOf))).reduce<number>((sum, size) => sum + (size ?? 0), 0);
}

export function totalSize(files: readonly { size: number }[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

/** Makes a file's bytes, or a folder's list of names, survive a power cut. */
export async function syncPath(path: string): Promise<void> {
  await using handle = await open(path, 'r');
  await handle.sync();
}

export function heldLock(lock: Handle): Disposable {
  return { [Symbol.dispose]: () => addon().unlock(lock) };
}

/** Never waits. The system frees the lock when its process ends, however that happens. */
export function lockFolder(path: string, kind: 'exclusive' | 'shared', whenHeld: string): Disposable {
  const lock = addon().lockFolder(path, kind === 'exclusive');
  if (!lock) throw new KvError('KV_LOCKED', whenHeld);
  return heldLock(lock);
}
