import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { BackupEngine } from '../src/index.ts';
import { afterThisTest, fill, folder, openAt } from './support.ts';

export async function backupsAt(path, options?) {
  const backups = await BackupEngine.open(path, options);
  afterThisTest(() => backups.close());
  return backups;
}

/** A database with `kilobytes` of data that does not compress, and an empty backup folder. */
export async function withBackups(kilobytes = 100, options = {}) {
  const root = folder();
  const db = await openAt(join(root, 'db'));
  await fill(db, db, kilobytes, () => randomBytes(750).toString('base64'));
  return { root, db, backups: await backupsAt(join(root, 'backups'), options), target: join(root, 'target') };
}

export { filesIn, fingerprint, flipByte } from '../../../test/support/files.ts';

export async function entriesAt(path) {
  await using db = await openAt(path, { readOnly: true });
  return await db.entries().toArray();
}
