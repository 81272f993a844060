// Puts a new database in a folder's place in one step, so that the old one is whole until the new one is.
import { chmod, chown, lstat, mkdir, realpath, rename, rm, rmdir, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { addon } from '../addon.ts';
import { isLockFailure, KvError } from '../errors.ts';
import { DATABASE_FILE, heldLock, lockFolder, namesIn, syncPath, unlessMissing } from '../files.ts';
import { isBackupFolder } from './folder.ts';

function beside(path: string, ending: string): string {
  return join(dirname(path), `.${basename(path)}.${ending}`);
}

function lockOutWriters(path: string): Disposable {
  try {
    return heldLock(addon().lockDatabase(path));
  } catch (failure) {
    if (!isLockFailure(failure)) throw failure;
    throw new KvError('KV_LOCKED', `The database ${path} is open. Close it before restoring over it.`, failure);
  }
}

/** Deletes a database's files, and gives anything else back to `home`, where it was. */
async function clear(staging: string, home: string): Promise<void> {
  for (const name of await namesIn(staging)) {
    if (DATABASE_FILE.test(name)) await rm(join(staging, name));
    else if (!(await unlessMissing(lstat(join(home, name))))) await rename(join(staging, name), join(home, name));
  }
}

/** Afterwards `staging` is the old folder. */
async function exchange(staging: string, path: string): Promise<void> {
  if (addon().exchangeFolders(staging, path)) return;
  const aside = beside(path, 'replaced');
  await rename(path, aside);
  try {
    await rename(staging, path);
  } catch (error) {
    await rename(aside, path);
    throw error;
  }
  await rename(aside, staging);
}

async function checkPlace(path: string): Promise<void> {
  const [folder, parent] = await Promise.all([path, dirname(path)].map((one) => unlessMissing(stat(one))));
  if (folder && folder.dev !== parent?.dev) {
    const remedy = `Restore to a folder inside it, such as ${join(path, 'db')}.`;
    throw new KvError('KV_UNSUPPORTED', `${path} is a mount point, which cannot be replaced in one step. ${remedy}`);
  }
  for (let above = path; above !== dirname(above); above = dirname(above)) {
    if (await isBackupFolder(above).catch(() => false)) {
      throw new KvError('KV_INVALID_ARGUMENT', `A database cannot be restored into the backup folder ${above}`);
    }
  }
}

async function swapIn(staging: string, path: string, isEmpty: boolean): Promise<void> {
  const old = await unlessMissing(stat(path));
  if (old) await chmod(staging, old.mode);
  // Only root may give files away, and only root's would be closed to the folder's owner.
  if (old && process.getuid?.() === 0) {
    for (const name of ['.', ...(await namesIn(staging))]) await chown(join(staging, name), old.uid, old.gid);
  }
  await syncPath(staging);
  // A plain rename fails if the folder has been filled since we looked.
  await (isEmpty ? rename(staging, path) : exchange(staging, path));
  await syncPath(dirname(path));
}

/** `fill` writes the new database into the folder that it is given. */
export async function replaceFolder(
  given: string,
  force: boolean,
  fill: (staging: string) => Promise<void>,
): Promise<void> {
  const path = (await unlessMissing(realpath(given))) ?? resolve(given);
  const staging = beside(path, 'restoring');
  const names = await namesIn(path);
  const isEmpty = names.length === 0;
  await checkPlace(path);
  using _writers = names.includes('LOCK') || (force && names.includes('CURRENT')) ? lockOutWriters(path) : undefined;
  if (!isEmpty && !force) {
    throw new KvError('KV_NOT_EMPTY', `The folder ${path} is not empty. Use force to replace the database in it.`);
  }

  const busy = `Another restore to ${path} is under way`;
  using _old = isEmpty ? undefined : lockFolder(path, 'exclusive', busy);
  await mkdir(staging, { recursive: true });
  using _new = lockFolder(staging, 'exclusive', busy);
  // A restore that was killed may have left files.
  await clear(staging, path);
  try {
    if ((await namesIn(staging)).length > 0) {
      throw new KvError('KV_NOT_EMPTY', `${staging} holds files that a restore set aside. Move them away first.`);
    }
    await fill(staging);
    await swapIn(staging, path, isEmpty);
  } finally {
    await clear(staging, path);
    await rmdir(staging).catch(() => {});
  }
}
