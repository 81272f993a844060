// Stored bytes are copied as they are, so expiry times and waiting operands carry over, and no codec is needed.
import { rm } from 'node:fs/promises';
import { splitSized } from './bytes.ts';
import type { Connection } from './connection.ts';
import { type Cursor, isLastChunk, scanStored } from './cursor.ts';
import type { FamilyRegistry } from './family-registry.ts';
import { partialFileIn } from './folders.ts';
import type { Schema } from './schema.ts';
import { Snapshot } from './snapshot.ts';
import { ingest, SortedFileWriter } from './sorted-file.ts';

const FILE_BYTES = 2 ** 27;

/** Writes the cursor's entries to sorted files, and adds their paths to `paths` as it starts each. */
async function writeFiles(cursor: Cursor, target: Connection, schema: Schema, paths: string[]): Promise<void> {
  let writer: SortedFileWriter | undefined;
  try {
    for (let ended = false, bytes = 0; !ended; ) {
      const chunk = await cursor.read(Infinity);
      ended = isLastChunk(chunk);
      if (chunk.length > 1) {
        if (!writer) paths.push(partialFileIn(target.path, 'copy'));
        writer ??= new SortedFileWriter(target, schema, paths[paths.length - 1]);
        writer.addStored(splitSized(chunk.subarray(0, -1)) as Buffer[]);
        bytes += chunk.length;
      }
      const endsFile = ended || bytes >= FILE_BYTES;
      await writer?.send(endsFile);
      if (!endsFile) continue;
      await writer?.close();
      writer = undefined;
      bytes = 0;
    }
  } finally {
    await writer?.close();
  }
}

export async function copyFamilies(
  source: Connection,
  schemas: Schema[],
  target: Connection,
  targetFamilies: FamilyRegistry,
): Promise<void> {
  target.checkWritable();
  targetFamilies.checkMayChange();
  await source.queue.exclusively(async () => {});
  const cursors: Cursor[] = [];
  const paths = schemas.map((): string[] => []);
  try {
    {
      using snapshot = source.access === 'read-write' ? new Snapshot(source) : undefined;
      for (const schema of schemas) cursors.push(scanStored(source, schema, snapshot?.idOn(source) ?? 0));
    }
    const copies = await targetFamilies.openLike(schemas);
    for (const [i, copy] of copies.entries()) await writeFiles(cursors[i], target, copy, paths[i]);
    const parts = copies.map((copy, i): [Schema, string[]] => [copy, paths[i]]).filter(([, files]) => files.length > 0);
    await ingest(target, parts, { move: true });
  } finally {
    for (const cursor of cursors) cursor.close();
    for (const path of paths.flat()) await rm(path, { force: true });
  }
}
