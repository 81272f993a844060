// One change to one family, checked and encoded: what single writes, batches and transactions are made of.
import { RecordType } from './batch-encoder.ts';
import { type Bytes, copyOf } from './bytes.ts';
import { anIntegerOrInfinity, type Rules, show } from './checks.ts';
import { KvError } from './errors.ts';
import { MAX_TTL } from './frame.ts';
import type { Schema } from './schema.ts';

export interface TtlOption {
  /** Milliseconds until the key expires, in place of the family's `ttl`. Infinity is never. */
  ttl?: number;
}

export const TTL_RULES: Rules<TtlOption> = { ttl: anIntegerOrInfinity(1, MAX_TTL) };

export interface Change {
  type: RecordType;
  key: Bytes;
  /** For a range deletion, the end of the range. */
  value: Bytes | undefined;
}

export function encodeChange(schema: Schema, type: RecordType, key: unknown, value: unknown, ttl?: number): Change {
  const bytes = schema.encodeKey(key);
  if (type === RecordType.put) return { type, key: bytes, value: schema.encodeValue(value, key, ttl) };
  if (type === RecordType.merge) return { type, key: bytes, value: schema.encodeOperand(value, key, ttl) };
  if (type === RecordType.singleDelete) schema.checkSingleDelete();
  if (type !== RecordType.deleteRange) return { type, key: bytes, value: undefined };

  const from = copyOf(bytes);
  const to = copyOf(schema.encodeKey(value));
  // RocksDB would log it first and refuse it afterwards, and then refuse every later write.
  if (from.compare(to) > 0) {
    const range = `from ${show(key)} to ${show(value)} in family "${schema.name}"`;
    throw new KvError('KV_INVALID_ARGUMENT', `The range ${range} ends before it starts`);
  }
  return { type, key: from, value: to };
}
