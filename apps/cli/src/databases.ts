import { type Database, open } from '@moraine/kv';

/** For a command that only reads: it works beside a writer, and never creates or changes anything. */
export function openForReading(path: string): Promise<Database> {
  return open(path, { readOnly: true });
}

/** For a command that changes what is there. A mistyped path is an error, not a new database. */
export function openExisting(path: string): Promise<Database> {
  return open(path, { createIfMissing: false });
}
