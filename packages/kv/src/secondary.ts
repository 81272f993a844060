// A secondary catches up by opening the database again, read-only. RocksDB 7's own secondary instance reads freed
// memory when it meets a blob file, or a family that was dropped and made again, and never sees a new family.
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Connection } from './connection.ts';
import type { Engine } from './engine.ts';
import type { FamilyRegistry } from './family-registry.ts';

/** Differs after any write that a reader could see: each one lengthens a log or the manifest. */
async function fingerprint(path: string): Promise<string | undefined> {
  try {
    const names = (await readdir(path)).filter((name) => name.endsWith('.log') || name.startsWith('MANIFEST-'));
    const files = await Promise.all(names.map((name) => stat(join(path, name))));
    return files.map(({ size, mtimeMs }, i) => `${names[i]} ${size} ${mtimeMs}`).join();
  } catch {
    return undefined;
  }
}

/** Returns the function that catches `connection` up. Its calls run one after another. */
export function follower(connection: Connection, engine: Engine): (registry: FamilyRegistry) => Promise<void> {
  let seen: string | undefined;
  // A secondary has no writes to queue, and closing waits for this queue.
  return (registry) =>
    connection.queue.exclusively(async () => {
      connection.checkOpen();
      const current = await fingerprint(connection.path);
      if (current !== undefined && current === seen) return;
      const { id, applied } = await engine.open({ path: connection.path, holdsDatabase: true });
      connection.moveTo(id);
      registry.refresh(applied);
      seen = current;
    });
}
