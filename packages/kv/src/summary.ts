// For tools that work on any database, without the application's code.

import { join } from 'node:path';
import type { Settings } from './catalog.ts';
import type { Database } from './database.ts';
import { Family } from './family.ts';
import { namesIn, sizeOfAll, totalSize } from './files.ts';
import { Schema } from './schema.ts';

export interface FamilySummary {
  name: string;
  /** RocksDB's estimate: a key that was overwritten or merged may count several times until it is compacted. */
  estimatedKeys: number;
  tableFiles: number;
  tableBytes: number;
  blobFiles: number;
  blobBytes: number;
  /** Changes that no table file holds yet. */
  unflushedEntries: number;
  /** Only those that hold a file. */
  levels: { level: number; files: number; bytes: number }[];
  options: Settings;
}

export interface Summary {
  tableAndBlobBytes: number;
  logBytes: number;
  families: FamilySummary[];
}

export function settingsOf(family: Family): Settings {
  return family.schema.settings;
}

/** The same family, with its keys or its values as bytes. Unlike another encoding in `open`, it is not remembered. */
export function bytesOf({ connection, schema }: Family, { keys, values }: { keys: boolean; values: boolean }): Family {
  const { merge } = schema.settings;
  const view = new Schema(schema.id, schema.name);
  view.configure(
    {
      ...schema.settings,
      ...(keys && { keyEncoding: 'buffer' }),
      // Native operators bring encodings of their own.
      ...(values && { valueEncoding: 'buffer', merge: typeof merge === 'object' ? merge : undefined }),
    },
    {},
  );
  return new Family(connection, view);
}

export async function summarize(db: Database): Promise<Summary> {
  const families = summarizeFamilies(db);
  const logs = (await namesIn(db.path)).filter((name) => /^\d+\.log$/.test(name));
  return {
    tableAndBlobBytes: families.reduce((sum, { tableBytes, blobBytes }) => sum + tableBytes + blobBytes, 0),
    logBytes: await sizeOfAll(logs.map((name) => join(db.path, name))),
    families,
  };
}

function summarizeFamilies(db: Database): FamilySummary[] {
  const allTables = db.connection.call('inspect', (native, id) => native.liveTables(id));
  return db.listFamilies().map((name) => {
    const family = db.family(name);
    const count = (property: string): number => Number(family.property(`rocksdb.${property}`));
    const tables = allTables.filter((table) => table.family === name);
    const levels = Array.from(new Set(tables.map(({ level }) => level)), (level) => {
      const own = tables.filter((table) => table.level === level);
      return { level, files: own.length, bytes: totalSize(own) };
    });
    return {
      name,
      estimatedKeys: count('estimate-num-keys'),
      tableFiles: tables.length,
      tableBytes: totalSize(tables),
      blobFiles: count('num-blob-files'),
      blobBytes: count('live-blob-file-size'),
      unflushedEntries: count('num-entries-active-mem-table') + count('num-entries-imm-mem-tables'),
      levels,
      options: settingsOf(family),
    };
  });
}
