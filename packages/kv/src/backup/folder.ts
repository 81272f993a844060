// Finding a backup folder, and taking turns in it.
import { mkdir, realpath } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { KvError } from '../errors.ts';
import { lockFolder, namesIn, sizeOfAll } from '../files.ts';

const PARTS = ['meta', 'private', 'shared', 'shared_checksum'];

export async function isBackupFolder(path: string): Promise<boolean> {
  if (!(await namesIn(path)).includes('meta')) return false;
  const isOurs = async (part: string): Promise<boolean> =>
    (await namesIn(join(path, part))).every((name) => /^(\.|\d+([._]|$))/.test(name));
  return (await Promise.all(PARTS.map(isOurs))).every(Boolean);
}

/** RocksDB takes whatever it finds in folders such as "shared" for garbage, so it gets none that is another's. */
export async function findBackupFolder(given: string, create: boolean): Promise<string> {
  const path = resolve(given);
  if (await isBackupFolder(path)) return realpath(path);
  const names = await namesIn(path);
  const hint = names.includes('CURRENT') ? ' It is a database.' : '';
  if (!create) throw new KvError('KV_NOT_FOUND', `There is no backup folder at ${path}.${hint}`);
  if (names.some((name) => !name.startsWith('.') && name !== 'lost+found')) {
    throw new KvError('KV_NOT_EMPTY', `${path} is neither a backup folder nor empty.${hint}`);
  }
  await mkdir(join(path, 'meta'), { recursive: true });
  return realpath(path);
}

/** One at a time may add or remove files. */
export function lockForChange(folder: string): Disposable {
  return lockFolder(folder, 'exclusive', `Backups in ${folder} are being made or deleted. Try again afterwards.`);
}

/** Any number may read, even while a backup is made, but none while one is deleted. */
export function lockRecords(folder: string, purpose: 'read' | 'delete'): Disposable {
  const [kind, doing] = purpose === 'read' ? (['shared', 'deleted'] as const) : (['exclusive', 'read'] as const);
  return lockFolder(join(folder, 'meta'), kind, `Backups in ${folder} are being ${doing}. Try again afterwards.`);
}

export async function storedBytes(folder: string): Promise<number> {
  const own = (await namesIn(join(folder, 'private'))).filter((name) => /^\d/.test(name));
  const parts = ['shared', 'shared_checksum', ...own.map((name) => `private/${name}`)];
  const paths = parts.map(async (part) => (await namesIn(join(folder, part))).map((name) => join(folder, part, name)));
  return sizeOfAll((await Promise.all(paths)).flat());
}
