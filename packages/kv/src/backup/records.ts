// What a backup folder says of its backups. The layout is RocksDB's; docs/formats/backup-folder.md describes it.
import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { KvError } from '../errors.ts';
import { DATABASE_FILE, namesIn, sizeOf, totalSize, unlessMissing } from '../files.ts';

export interface BackupInfo {
  id: number;
  /** To the second. */
  time: Date;
  /** The bytes that a restore writes. Backups share files, so together they take less than their sum. */
  size: number;
  files: number;
  metadata: string;
  /** Files that are missing or have the wrong size. Only `verify` reads their contents. */
  problems: string[];
}

export interface BackupFile {
  /** Within the backup folder. */
  path: string;
  /** Within a database. */
  name: string;
  size: number;
  crc32c: number;
}

export interface BackupRecord extends Omit<BackupInfo, 'size' | 'files'> {
  files: BackupFile[];
}

const NEWEST_SCHEMA = 2;
export const FILE_PATH = /^(shared|shared_checksum|private\/\d+)\/\w[\w.-]*$/;

export function infoOf({ id, time, files, metadata, problems }: BackupRecord): BackupInfo {
  return { id, time, size: totalSize(files), files: files.length, metadata, problems };
}

/** A shared file's name is the table's number, what tells it from others of that number, and its size. */
export function sharedName(path: string): { name: string; size: number } | undefined {
  const parts = /^(\d+)_\w+_(\d+)(\.sst|\.blob)$/.exec(basename(path));
  return parts ? { name: parts[1] + parts[3], size: Number(parts[2]) } : undefined;
}

function parseFile(line: string): BackupFile | undefined {
  const [path, ...fields] = line.split(' ');
  const crc32c = fields.includes('crc32') ? Number(fields[fields.indexOf('crc32') + 1]) : Number.NaN;
  const name = basename(path).replace(/_\w+/, '');
  const isSound = FILE_PATH.test(path) && DATABASE_FILE.test(name) && Number.isInteger(crc32c);
  return isSound ? { path, name, crc32c, size: 0 } : undefined;
}

function parse(text: string, id: number, folder: string): BackupRecord {
  const lines = text.split('\n');
  const schema = lines[0].startsWith('schema_version ') ? Number.parseInt(lines.shift()?.slice(15) ?? '', 10) : 1;
  if (schema > NEWEST_SCHEMA) {
    const versions = `version ${schema} of RocksDB's backup record, and this release reads up to ${NEWEST_SCHEMA}`;
    throw new KvError('KV_NEWER_FORMAT', `Backup ${id} in ${folder} has ${versions}. Use a newer release of Moraine.`);
  }
  const [seconds, , ...rest] = lines;
  const countAt = rest.findIndex((line) => /^\d+$/.test(line));
  const count = Number(rest[countAt]);
  const files = rest.slice(countAt + 1, countAt + 1 + count).flatMap((line) => parseFile(line) ?? []);
  if (!/^\d{1,12}$/.test(seconds) || count === 0 || files.length !== count) {
    return { id, time: new Date(0), metadata: '', files: [], problems: [`meta/${id} cannot be read`] };
  }
  const hex = rest.find((line) => line.startsWith('metadata '))?.slice('metadata '.length) ?? '';
  return {
    id,
    time: new Date(Number(seconds) * 1000),
    metadata: Buffer.from(hex, 'hex').toString(),
    files,
    problems: [],
  };
}

/** RocksDB's own check by size compares a file with itself, unless the same engine object wrote it. Names know better. */
async function measure(folder: string, record: BackupRecord, sizes: Map<string, number | undefined>): Promise<void> {
  for (const file of record.files) {
    if (!sizes.has(file.path)) sizes.set(file.path, await sizeOf(join(folder, file.path)));
    const size = sizes.get(file.path);
    file.size = sharedName(file.path)?.size ?? size ?? 0;
    if (size === undefined) record.problems.push(`${file.path} is missing`);
    else if (size !== file.size) record.problems.push(`${file.path} has ${size} bytes, not ${file.size}`);
  }
}

/** Oldest first. */
export async function readRecords(folder: string): Promise<BackupRecord[]> {
  const ids = (await namesIn(join(folder, 'meta'))).filter((name) => /^[1-9]\d{0,8}$/.test(name)).map(Number);
  const sizes = new Map<string, number | undefined>();
  const records: BackupRecord[] = [];
  for (const id of ids.sort((one, other) => one - other)) {
    const text = await unlessMissing(readFile(join(folder, 'meta', String(id)), 'latin1'));
    if (text === undefined) continue;
    const record = parse(text, id, folder);
    await measure(folder, record, sizes);
    records.push(record);
  }
  return records;
}

/** The last of `backups` with that id, or the last of all. */
export function chooseBackup<Backup extends { id: number }>(
  backups: readonly Backup[],
  id: number | undefined,
  place: string,
): Backup {
  const found = backups.findLast((backup) => id === undefined || backup.id === id);
  if (found) return found;
  if (backups.length === 0) throw new KvError('KV_NOT_FOUND', `${place} holds no backup`);
  const ids = backups.slice(-20).map((backup) => backup.id);
  const others = `${backups.length > ids.length ? 'Its newest are' : 'It has'} ${ids.join(', ')}`;
  throw new KvError('KV_NOT_FOUND', `${place} has no backup ${id}. ${others}.`);
}
