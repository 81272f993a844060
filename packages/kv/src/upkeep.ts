// Flushes, compactions and sizes of one family.
import { checkOptions } from './checks.ts';
import type { Connection } from './connection.ts';
import { boundsOf, isEmpty, type KeyRange, RANGE_RULES } from './range.ts';
import type { Schema } from './schema.ts';

export async function flush(connection: Connection, schema: Schema): Promise<void> {
  connection.checkOpen(schema);
  if (connection.access !== 'read-write') return;
  await connection.run(`flush family "${schema.name}" of`, (native, db) => native.flush(db, schema.id));
}

export async function compact(connection: Connection, schema: Schema, range?: KeyRange<unknown>): Promise<void> {
  connection.checkWritable(schema);
  const bounds = boundsOf(schema, checkOptions(range, RANGE_RULES, 'compact'));
  if (isEmpty(bounds)) return;
  // RocksDB does not filter a value in the compaction that merges it, so such values need a second one.
  const { merge, ttl } = schema.settings;
  for (let passes = merge && (schema.filter || ttl) ? 2 : 1; passes > 0; passes--) {
    await connection.run(`compact family "${schema.name}" of`, (native, db) =>
      native.compact(db, schema.id, bounds.lower, bounds.upper),
    );
  }
}

const BEFORE_ALL = Buffer.alloc(0);
const AFTER_NEARLY_ALL = Buffer.alloc(256, 0xff);

export async function approximateSize(
  connection: Connection,
  schema: Schema,
  range?: KeyRange<unknown>,
): Promise<number> {
  connection.checkOpen(schema);
  const bounds = boundsOf(schema, checkOptions(range, RANGE_RULES, 'approximateSize'));
  const { lower = BEFORE_ALL, upper = AFTER_NEARLY_ALL } = bounds;
  if (lower.compare(upper) >= 0) return 0;
  return connection.run('measure', (native, db) => native.approximateSize(db, schema.id, lower, upper));
}
