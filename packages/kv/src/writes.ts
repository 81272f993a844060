// Writes of one change.
import { addGuard, BatchEncoder, RecordType } from './batch-encoder.ts';
import { ByteWriter, copyOf } from './bytes.ts';
import { encodeChange, TTL_RULES, type TtlOption } from './changes.ts';
import { checkOptions } from './checks.ts';
import type { Connection } from './connection.ts';
import { hasCode } from './errors.ts';
import { asExpiry, read } from './reads.ts';
import type { Schema } from './schema.ts';
import { WRITE_RULES, type WriteOptions } from './write-queue.ts';

export interface PutOptions extends WriteOptions, TtlOption {}

const PUT_RULES = { ...WRITE_RULES, ...TTL_RULES };
const REUSED_BYTES = 2 ** 16;
const reused = new BatchEncoder(REUSED_BYTES);

export async function writeOne(
  connection: Connection,
  schema: Schema,
  type: RecordType,
  key: unknown,
  value: unknown,
  given: PutOptions | undefined,
): Promise<void> {
  connection.checkWritable(schema);
  const hasValue = type === RecordType.put || type === RecordType.merge;
  const options = checkOptions(given, hasValue ? PUT_RULES : WRITE_RULES, 'a write');
  const change = encodeChange(schema, type, key, value, options.ttl);
  // The reused encoder never shrinks, so a large change gets its own.
  const batch = change.key.length + (change.value?.length ?? 0) < REUSED_BYTES ? reused : new BatchEncoder();
  batch.clear();
  batch.add(type, schema.id, change.key, change.value);
  const waiting = connection.queue.write(batch, options);
  if (waiting) await waiting;
}

export async function putIfAbsent(
  connection: Connection,
  schema: Schema,
  key: unknown,
  value: unknown,
  given: PutOptions | undefined,
): Promise<boolean> {
  connection.checkWritable(schema);
  const options = checkOptions(given, PUT_RULES, 'a write');
  const change = encodeChange(schema, RecordType.put, key, value, options.ttl);
  const bytes = copyOf(change.key);
  const batch = new BatchEncoder();
  batch.add(change.type, schema.id, bytes, change.value);

  // The queue keeps out this thread's writes, and the guard catches those of other threads.
  return connection.queue.exclusively(async (write) => {
    const { native, id } = connection;
    const stopWatching = connection.own('closeWatch', native.openWatch(id));
    try {
      for (;;) {
        const guard = new ByteWriter();
        addGuard(guard, schema.id, bytes, native.sequence(id, 0));
        if ((await read(connection, { schema, key, bytes }, 0, asExpiry)) !== undefined) return false;
        try {
          await write(batch, options, guard.written());
          return true;
        } catch (error) {
          if (!hasCode(error, 'KV_CONFLICT')) throw error;
        }
      }
    } finally {
      stopWatching();
    }
  });
}
