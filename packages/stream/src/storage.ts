import type { Database } from '@moraine/kv';
import { MoraineError } from '@moraine/rdf';
import { EventLog } from './log/event-log.ts';

export interface Storage {
  readonly log: EventLog;
  /** Closes the database if it was opened here. */
  close(): Promise<void>;
}

export async function openStorage(database: string | Database): Promise<Storage> {
  if (typeof database !== 'string') {
    if (typeof database?.openFamily !== 'function') {
      throw new MoraineError('INVALID_ARGUMENT', 'expected the path of a database, or an open one');
    }
    return { log: await EventLog.of(database), close: async () => {} };
  }
  // Loaded here, so that a run which stores nothing does not wait for RocksDB to load.
  const { open } = await import('@moraine/kv');
  const db = await open(database);
  try {
    return { log: await EventLog.of(db), close: () => db.close() };
  } catch (error) {
    await db.close();
    throw error;
  }
}
