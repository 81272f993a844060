import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { BackupEngine, type BackupEngineOptions, type BackupInfo } from '@moraine/kv';
import { S3Backups } from '@moraine/kv/s3';
import prettyBytes from 'pretty-bytes';
import { UsageError } from '../exit.ts';
import { type Cell, textCell } from '../output/cell.ts';
import { Table } from '../output/table.ts';
import { counted } from '../terminal/numbers.ts';
import { countCell, sizeCell } from './cells.ts';
import { type JsonFlag, perform, sentence } from './outcome.ts';

interface Flags extends JsonFlag {
  id?: number;
  keep?: number;
  metadata?: string;
  force?: boolean;
  by?: 'checksum' | 'size';
  parallel?: number;
  rateLimit?: number;
  endpoint?: string;
  region?: string;
}

type Removed = Awaited<ReturnType<BackupEngine['purge']>>;

const isStore = (place: string): boolean => /^s3:/i.test(place);
const timeOf = ({ time }: BackupInfo): string => time.toISOString().replace('.000', '');

function openFolder(path: string, { parallel, rateLimit }: Flags, how: BackupEngineOptions): Promise<BackupEngine> {
  if (isStore(path))
    throw new UsageError('this command takes a backup folder. Only push, list and restore work on S3.');
  return BackupEngine.open(path, { parallel, backupRateLimit: rateLimit, restoreRateLimit: rateLimit, ...how });
}

function openStore(url: string, { endpoint, region, parallel, rateLimit }: Flags): Promise<S3Backups> {
  if (rateLimit) throw new UsageError('--rate-limit works on a backup folder, not on S3');
  return S3Backups.open(url, { endpoint, region, parallel });
}

function openEither(place: string, flags: Flags): Promise<BackupEngine | S3Backups> {
  return isStore(place) ? openStore(place, flags) : openFolder(place, flags, { readOnly: true });
}

function describeRemoved({ ids, bytes }: Removed): string {
  return sentence(`deleted ${counted(ids.length, 'backup')}, freed ${prettyBytes(bytes)}`);
}

export function create(path: string, folder: string, flags: Flags): Promise<void> {
  return perform('backing up', flags, async ({ signal, onProgress }) => {
    // Before the backup folder is made, so that a slip leaves nothing behind.
    if (!existsSync(join(path, 'CURRENT'))) throw new Error(`The database ${resolve(path)} does not exist`);
    await using backups = await openFolder(folder, flags, {});
    let copied = 0;
    const backup = await backups.create(path, {
      metadata: flags.metadata,
      signal,
      onProgress(progress) {
        copied = progress.bytes;
        onProgress(progress);
      },
    });
    const removed = flags.keep ? await backups.purge(flags.keep) : undefined;
    const extent = `${prettyBytes(backup.size)} in ${counted(backup.files, 'file')}, ${prettyBytes(copied)} copied`;
    return {
      json: { ...backup, copied, removed },
      text: sentence(`created backup ${backup.id}: ${extent}`) + (removed ? describeRemoved(removed) : ''),
    };
  });
}

export function restore(place: string, path: string, flags: Flags): Promise<void> {
  return perform('restoring', flags, async (watch) => {
    await using backups = await openEither(place, flags);
    const backup = await backups.restore(path, { id: flags.id, force: flags.force, ...watch }).catch((error) => {
      if (error.code === 'KV_NOT_EMPTY') error.message = error.message.replace('Use force', 'Use --force');
      throw error;
    });
    const what = `backup ${backup.id} of ${timeOf(backup)} (${prettyBytes(backup.size)})`;
    return { json: backup, text: sentence(`restored ${what} to ${path}`) };
  });
}

function rowOf(backup: BackupInfo): Cell[] {
  const { id, size, files, metadata, problems } = backup;
  const note = problems.length > 0 ? `DAMAGED: ${problems[0]}` : metadata;
  return [
    { text: `${id}`, isNumber: true },
    textCell(timeOf(backup)),
    sizeCell(size),
    countCell(files),
    textCell(note),
  ];
}

export function list(place: string, flags: Flags): Promise<void> {
  return perform('listing', flags, async () => {
    await using backups = await openEither(place, flags);
    const all = await backups.list();
    const table = new Table(['id', 'time', 'size', 'files', 'metadata']).format(all.map(rowOf));
    return { json: all, text: all.length > 0 ? table : sentence('no backups') };
  });
}

export function verify(folder: string, flags: Flags): Promise<void> {
  return perform('verifying', flags, async (watch) => {
    await using backups = await openFolder(folder, flags, { readOnly: true });
    const ids = (await backups.verify({ id: flags.id, by: flags.by, ...watch })).map(({ id }) => id);
    return {
      json: { ok: true, by: flags.by, ids },
      text: sentence(`ok: ${counted(ids.length, 'backup')} checked by ${flags.by}`),
    };
  });
}

function remove(folder: string, flags: Flags, work: (backups: BackupEngine) => Promise<Removed>): Promise<void> {
  return perform('deleting', flags, async () => {
    await using backups = await openFolder(folder, flags, { createIfMissing: false });
    const removed = await work(backups);
    return { json: removed, text: describeRemoved(removed) };
  });
}

export function deleteOne(folder: string, given: number | undefined, flags: Flags): Promise<void> {
  const id = given ?? flags.id;
  if (id === undefined || id !== (flags.id ?? id)) throw new UsageError('name one backup to delete, as in --id 3');
  return remove(folder, flags, (backups) => backups.delete(id));
}

export function purge(folder: string, flags: Flags & { keep: number }): Promise<void> {
  return remove(folder, flags, (backups) => backups.purge(flags.keep));
}

export function collectGarbage(folder: string, flags: Flags): Promise<void> {
  return remove(folder, flags, (backups) => backups.collectGarbage());
}

export function push(folder: string, url: string, flags: Flags): Promise<void> {
  return perform('pushing', flags, async (watch) => {
    await using store = await openStore(url, flags);
    const pushed = await store.push(folder, { id: flags.id, ...watch });
    const sent = `${counted(pushed.files, 'file')} (${prettyBytes(pushed.bytes)})`;
    return { json: pushed, text: sentence(`sent ${sent}, published ${counted(pushed.ids.length, 'backup')}`) };
  });
}
