import { type Database, verifyDatabase } from '@moraine/kv';
import { summarize } from '@moraine/kv/internal';
import prettyBytes from 'pretty-bytes';
import { openExisting } from '../databases.ts';
import { counted } from '../terminal/numbers.ts';
import { type JsonFlag, perform, sentence, type Watch } from './outcome.ts';

async function sizesOf(db: Database, names: string[]): Promise<number[]> {
  const chosen = (await summarize(db)).families.filter(({ name }) => names.includes(name));
  return chosen.map(({ tableBytes, blobBytes }) => tableBytes + blobBytes);
}

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

async function compactEach(
  db: Database,
  names: string[],
  sizes: number[],
  { signal, onProgress }: Watch,
): Promise<void> {
  // Closing is what ends a compaction.
  signal.addEventListener('abort', () => db.close().catch(() => {}));
  try {
    for (const [i, name] of names.entries()) {
      onProgress({ bytes: sum(sizes.slice(0, i)), totalBytes: sum(sizes) });
      await db.family(name).compact();
    }
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  }
}

export function compact(path: string, flags: JsonFlag & { family?: string[] }): Promise<void> {
  return perform('compacting', flags, async (watch) => {
    await using db = await openExisting(path);
    const wanted = flags.family?.map((name) => db.family(name).name);
    const families = db.listFamilies().filter((name) => wanted?.includes(name) ?? true);
    const sizes = await sizesOf(db, families);
    await compactEach(db, families, sizes, watch);
    const [bytesBefore, bytesAfter] = [sum(sizes), sum(await sizesOf(db, families))];
    return {
      json: { families, bytesBefore, bytesAfter },
      text: sentence(`compacted from ${prettyBytes(bytesBefore)} to ${prettyBytes(bytesAfter)}`),
    };
  });
}

export function verify(path: string, flags: JsonFlag): Promise<void> {
  return perform('verifying', flags, async (watch) => {
    const verified = await verifyDatabase(path, watch);
    const files = `${counted(verified.files, 'data file')} (${prettyBytes(verified.bytes)})`;
    return { json: { ok: true, ...verified }, text: sentence(`ok: the log and ${files} are whole`) };
  });
}
