// What an operator wants to know of each family, without reading its data.
import type { Settings } from './catalog.ts';
import type { Database } from './database.ts';
import type { Family } from './family.ts';
import { totalSize } from './files.ts';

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

export function settingsOf(family: Family): Settings {
  return family.schema.settings;
}

export function summarize(db: Database): FamilySummary[] {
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
