// A database as a crash would leave it at one moment, taken from outside and without the help of its writer.
// The view is a temporary folder: copies of the files that grow, and links to the rest, which are held open.
import { createWriteStream, existsSync } from 'node:fs';
import { type FileHandle, open as openFile, readdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { KvError } from './errors.ts';
import { IMMUTABLE_FILE, sizeOf, unlessMissing } from './files.ts';
import { findFolder, makeTemporaryFolder, removeTemporaryFolder } from './folders.ts';

const ATTEMPTS = 200;
/** Through it, a link still reaches an open file that the writer has deleted. */
const OPEN_FILES = '/proc/self/fd';

type Held = Map<string, FileHandle>;

interface Moment {
  manifest: string;
  /** How much of the manifest and of each log had been written. */
  lengths: Map<string, number>;
}

async function manifestOf(path: string): Promise<{ name: string; size: number | undefined }> {
  const name = (await readFile(join(path, 'CURRENT'), 'latin1')).trim();
  if (!/^MANIFEST-\d+$/.test(name)) throw new KvError('KV_CORRUPTION', `${join(path, 'CURRENT')} names no manifest`);
  return { name, size: await sizeOf(join(path, name)) };
}

/** The writer deletes a file only after a change to the manifest. So if that did not change, nothing is missing. */
async function tryToHold(path: string, held: Held): Promise<Moment | undefined> {
  const before = await manifestOf(path);
  const names = (await readdir(path)).filter(
    (name) => IMMUTABLE_FILE.test(name) || /^(\d+\.log|OPTIONS-\d+)$/.test(name) || name === before.name,
  );
  for (const name of names.filter((one) => !held.has(one))) {
    const file = await unlessMissing(openFile(join(path, name)));
    if (file) held.set(name, file);
  }
  // Every log but the newest was complete when they were listed, so together they have no gap.
  const lengths = new Map<string, number>();
  for (const name of names.filter((one) => one.endsWith('.log') && held.has(one))) {
    lengths.set(name, (await (held.get(name) as FileHandle).stat()).size);
  }
  // A listing is not one step, and can miss a log that is older than one it saw.
  const missedLog = (await readdir(path)).some((name) => /^\d+\.log$/.test(name) && !lengths.has(name));
  const after = await manifestOf(path);
  if (missedLog || after.name !== before.name || after.size !== before.size) return undefined;
  if (after.size === undefined) throw new KvError('KV_CORRUPTION', `${join(path, after.name)} is missing`);
  for (const [name, file] of held) {
    if (names.includes(name)) continue;
    held.delete(name);
    await file.close();
  }
  return { manifest: before.name, lengths: lengths.set(before.name, after.size) };
}

async function hold(path: string, held: Held, signal: AbortSignal): Promise<Moment> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const moment = await tryToHold(path, held);
    if (moment) return moment;
    await sleep(Math.min(attempt, 20), undefined, { signal });
  }
  const remedy = 'Try again, or do this in the process that has it open.';
  throw new KvError('KV_LOCKED', `The writer of ${path} changes its files too fast to follow. ${remedy}`);
}

async function layOut(view: string, path: string, held: Held, moment: Moment, signal: AbortSignal): Promise<void> {
  const reachesOpenFiles = existsSync(OPEN_FILES);
  for (const [name, file] of held) {
    const length = moment.lengths.get(name);
    const copy = join(view, name);
    if (length === undefined) await symlink(reachesOpenFiles ? `${OPEN_FILES}/${file.fd}` : join(path, name), copy);
    else if (length === 0) await writeFile(copy, '');
    else await pipeline(file.createReadStream({ start: 0, end: length - 1 }), createWriteStream(copy), { signal });
  }
  await writeFile(join(view, 'CURRENT'), `${moment.manifest}\n`);
}

/** Calls `work` with the folder of a view, to be opened read-only. It changes nothing in the database's own. */
export async function withFrozenView<T>(
  given: string,
  signal: AbortSignal,
  work: (view: string) => Promise<T>,
): Promise<T> {
  const { path } = await findFolder(given, false);
  const view = await makeTemporaryFolder();
  const held: Held = new Map();
  try {
    await layOut(view, path, held, await hold(path, held, signal), signal);
    return await work(view);
  } catch (error) {
    if (error instanceof KvError) error.message = error.message.replaceAll(view, path);
    throw error;
  } finally {
    await removeTemporaryFolder(view);
    for (const file of held.values()) await file.close();
  }
}
