// What compactions ask of JavaScript merge operators and filters. No answer leaves the entry as it is.
import { Question } from './addon.ts';
import { type Bytes, copyOf } from './bytes.ts';
import { isRecord, messageOf, show } from './checks.ts';
import { KvError } from './errors.ts';
import type { CompactionFilter } from './family-options.ts';
import { encodeFrame } from './frame.ts';
import { isThenable, type Schema } from './schema.ts';

// The forms of a filter's answer, as native/compaction_filter.cc reads them.
const REMOVE = Buffer.alloc(0);
const NEW_VALUE = Buffer.from('v');
const SKIP_UNTIL = Buffer.from('s');

function mergeStored(schema: Schema, key: unknown, stored: Buffer): Buffer {
  const { expiry, unmerged, bodyStart } = schema.frameOf(stored, 0, stored.length, key);
  return unmerged ? encodeFrame(schema.mergeBody(stored.subarray(bodyStart), key), expiry, 0) : stored;
}

function runFilter(
  schema: Schema,
  key: unknown,
  stored: Buffer,
  context: Parameters<CompactionFilter['filter']>[2],
): Buffer | undefined {
  const { filter } = schema;
  if (!filter) return undefined;
  try {
    const frame = schema.framed ? schema.frameOf(stored, 0, stored.length, key) : undefined;
    const value = schema.decodeBody(stored, frame?.bodyStart ?? 0, stored.length, key);
    const decision: unknown = filter.filter(key, value, context);
    if (decision === 'keep') return undefined;
    if (decision === 'remove') return REMOVE;
    if (isThenable(decision)) throw new TypeError('it must be synchronous, and returned a promise');
    if (isRecord(decision) && 'skipUntil' in decision) return tagged(SKIP_UNTIL, schema.encodeKey(decision.skipUntil));
    if (isRecord(decision) && 'value' in decision) {
      const body = schema.encodeBody(decision.value, key);
      return tagged(NEW_VALUE, frame ? encodeFrame(body, frame.expiry, frame.written) : body);
    }
    throw new TypeError(`it returned ${show(decision)}, not 'keep', 'remove', { value } or { skipUntil }`);
  } catch (cause) {
    const message = `The compaction filter "${filter.name}" failed on ${schema.placeOf(key)}: ${messageOf(cause)}`;
    throw new KvError('KV_FILTER_FAILED', message, cause);
  }
}

function tagged(tag: Buffer, bytes: Bytes): Buffer {
  return Buffer.concat([tag, copyOf(bytes)]);
}

/** Throws if the user's function does. */
export function answerCompaction(
  schema: Schema,
  question: number,
  request: Buffer,
  keyLength: number,
  level: number,
): Buffer | undefined {
  const bytes = request.subarray(keyLength);
  const key = schema.decodeKey(request, 0, keyLength);
  if (question === Question.filterOperand) return runFilter(schema, key, bytes, { level, kind: 'operand' });

  const unmerged =
    question !== Question.filterValue || (schema.framed && schema.frameOf(bytes, 0, bytes.length, key).unmerged);
  if (unmerged && !schema.operator) return undefined;
  if (question === Question.partialMerge) {
    const operand = schema.partialMergeBody(bytes, key);
    return operand === undefined ? undefined : copyOf(operand);
  }
  const stored = unmerged ? mergeStored(schema, key, bytes) : bytes;
  if (question === Question.merge) return stored;
  return runFilter(schema, key, stored, { level, kind: 'value' }) ?? (unmerged ? tagged(NEW_VALUE, stored) : undefined);
}
