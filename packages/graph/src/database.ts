import { type Database, open, openTemporary } from '@moraine/kv';
import { MoraineError } from '@moraine/rdf';

export interface DatabaseUse {
  readonly db: Database;
  /** Closes the database if it was opened for this use. */
  release(): Promise<void>;
}

/** Takes what a layer's `open` takes: a path, an open database, or nothing for a temporary one. Then runs `start` on it. */
export async function useDatabase<Layer>(
  database: string | Database | undefined,
  start: (use: DatabaseUse) => Promise<Layer>,
): Promise<Layer> {
  if (database !== undefined && typeof database !== 'string') {
    if (typeof database?.openFamily !== 'function') {
      throw new MoraineError('INVALID_ARGUMENT', 'expected the path of a database, or an open one');
    }
    return start({ db: database, release: async () => {} });
  }
  const db = database === undefined ? await openTemporary() : await open(database);
  try {
    return await start({ db, release: () => db.close() });
  } catch (error) {
    await db.close();
    throw error;
  }
}

/** Gives each database one instance of something, however many times it is opened on it. */
export function onePerDatabase<Shared>(create: (db: Database) => Promise<Shared>): (db: Database) => Promise<Shared> {
  const instances = new WeakMap<Database, Promise<Shared>>();
  return (db) => {
    const instance = instances.get(db) ?? create(db);
    instances.set(db, instance);
    instance.catch(() => instances.delete(db));
    return instance;
  };
}

export function checkFormatVersion(what: string, stored: number, known: number): void {
  if (stored > known)
    throw new MoraineError('NEWER_FORMAT', `${what} has format ${stored}; this Moraine reads up to ${known}`);
}
