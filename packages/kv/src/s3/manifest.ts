// The object that publishes a backup. docs/formats/backup-s3.md specifies it.
import { createHash } from 'node:crypto';
import { type BackupFile, type BackupRecord, FILE_PATH, sharedName } from '../backup/records.ts';
import { KvError } from '../errors.ts';
import { DATABASE_FILE } from '../files.ts';

const VERSION = 1;
export const MANIFESTS = 'backups/';

/** What a manifest's key says. */
export interface ManifestName {
  key: string;
  id: number;
  seconds: number;
}

function digestOf(text: string | Buffer): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

/** An id can be used again after its backup was deleted, so a file's key goes by what it holds. */
export function keyOf({ path, name, crc32c, size }: BackupFile): string {
  return sharedName(path) ? `files/${path}` : `files/${path.slice(0, -name.length)}${crc32c}_${size}_${name}`;
}

export function formatManifest({ id, time, metadata, files }: BackupRecord): { key: string; text: string } {
  const listed = files.map(({ path, name, size, crc32c }) => ({ path, name, size, crc32c }));
  const text = JSON.stringify({ version: VERSION, id, time, metadata, files: listed });
  return { key: `${MANIFESTS}${time.getTime() / 1000}-${id}-${digestOf(text)}.json`, text };
}

/** Oldest first. */
export function manifestNames(keys: Iterable<string>): ManifestName[] {
  return [...keys]
    .flatMap((key) => {
      const parts = /^backups\/(\d{1,12})-(\d{1,9})-[0-9a-f]{16}\.json$/.exec(key);
      return parts ? { key, seconds: Number(parts[1]), id: Number(parts[2]) } : [];
    })
    .sort((one, other) => one.seconds - other.seconds || one.id - other.id);
}

function isFile(file: BackupFile | undefined): boolean {
  return (
    typeof file?.path === 'string' &&
    typeof file.name === 'string' &&
    FILE_PATH.test(file.path) &&
    DATABASE_FILE.test(file.name) &&
    Number.isSafeInteger(file.size) &&
    Number.isSafeInteger(file.crc32c)
  );
}

function parseJson(bytes: Buffer): { version?: number; metadata?: string; files?: BackupFile[] } {
  try {
    return JSON.parse(bytes.toString()) ?? {};
  } catch {
    return {};
  }
}

/** A damaged manifest gives a record with that problem, so that the other backups can still be listed. */
export function parseManifest(bytes: Buffer, { key, id, seconds }: ManifestName, url: string): BackupRecord {
  const { version = 0, metadata, files } = key.endsWith(`-${digestOf(bytes)}.json`) ? parseJson(bytes) : {};
  if (version > VERSION) {
    const versions = `version ${version} of the S3 backup manifest, and this release reads version ${VERSION}`;
    throw new KvError('KV_NEWER_FORMAT', `${url}/${key} has ${versions}. Use a newer release of Moraine.`);
  }
  const time = new Date(seconds * 1000);
  const isSound = typeof metadata === 'string' && Array.isArray(files) && files.length > 0 && files.every(isFile);
  if (isSound) return { id, time, metadata, files, problems: [] };
  return { id, time, metadata: '', files: [], problems: [`${key} cannot be read`] };
}
