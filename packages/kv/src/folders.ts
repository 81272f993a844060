import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { messageOf } from './checks.ts';
import { KvError } from './errors.ts';

export const IN_MEMORY_PATH = '/in-memory';

export interface Folder {
  /** Without links: RocksDB tells databases of one process apart by their paths alone. */
  path: string;
  holdsDatabase: boolean;
}

function unusable(path: string, cause: unknown): KvError {
  return new KvError('KV_IO', `Cannot use ${path} for a database: ${messageOf(cause)}`, cause);
}

/** RocksDB would start to rewrite its files, and then abort on them. */
function refuseLevelDb(path: string, names: readonly string[]): void {
  if (!names.some((name) => /^\d+\.ldb$/.test(name)) || names.some((name) => name.startsWith('OPTIONS-'))) return;
  const remedy = 'Read it with the library that wrote it, and copy its entries to a new folder.';
  throw new KvError('KV_INCOMPATIBLE', `${path} is a LevelDB database, which cannot be opened here. ${remedy}`);
}

async function holdsDatabase(path: string): Promise<boolean> {
  const names = await readdir(path).catch((cause): string[] => {
    if (cause.code === 'ENOENT' || cause.code === 'ENOTDIR') return [];
    throw unusable(path, cause);
  });
  refuseLevelDb(path, names);
  if (names.includes('CURRENT')) return true;
  // RocksDB would start an empty database here, and then delete these as obsolete.
  const orphan = names.find((name) => /^\d+\.(sst|ldb|blob|log)$/.test(name));
  if (!orphan) return false;
  const remedy = 'If it was a database, restore it from a backup; if not, choose another folder.';
  throw new KvError('KV_CORRUPTION', `${path} holds ${orphan}, but not the file CURRENT. ${remedy}`);
}

export async function findFolder(given: string, create: boolean): Promise<Folder> {
  const path = resolve(given);
  const found = await holdsDatabase(path);
  if (!found && !create) throw new KvError('KV_NOT_FOUND', `The database ${path} does not exist`);
  try {
    if (!found) await mkdir(path, { recursive: true });
    return { path: await realpath(path), holdsDatabase: found };
  } catch (cause) {
    throw unusable(path, cause);
  }
}

/** A path in a database's folder for a table file that is still to be ingested. */
export function partialFileIn(database: string, purpose: 'load' | 'copy'): string {
  return join(database, `${purpose}-${randomUUID()}.partial`);
}

/** Removes what a killed writer left of those. Only for the holder of the database's lock. */
export async function removePartialFiles(database: string): Promise<void> {
  const names = await readdir(database).catch((): string[] => []);
  const partial = names.filter((name) => /^(load|copy)-[\da-f-]{36}\.partial$/.test(name));
  await Promise.allSettled(partial.map((name) => rm(join(database, name))));
}

const temporary = new Set<string>();

function removeAllTemporary(): void {
  for (const path of temporary) rmSync(path, { recursive: true, force: true });
}

/** A new folder that is removed at exit, if not before. */
export async function makeTemporaryFolder(): Promise<string> {
  try {
    const path = await realpath(await mkdtemp(join(tmpdir(), 'moraine-')));
    if (temporary.size === 0) process.on('exit', removeAllTemporary);
    temporary.add(path);
    return path;
  } catch (cause) {
    throw unusable(tmpdir(), cause);
  }
}

export async function removeTemporaryFolder(path: string): Promise<void> {
  await rm(path, { recursive: true, force: true });
  if (temporary.delete(path) && temporary.size === 0) process.off('exit', removeAllTemporary);
}
