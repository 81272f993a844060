// Point reads, of one key or of many.
import { ReadOutcome } from './addon.ts';
import { asciiTextOf } from './ascii-text.ts';
import { ABSENT, type Bytes, ByteWriter, copyOf, MAX_BATCH_BYTES, readUint32, writeBytes } from './bytes.ts';
import { checkArgument, checkOptions, rule } from './checks.ts';
import type { Connection } from './connection.ts';
import { KvError } from './errors.ts';
import { pace } from './pace.ts';
import { type Schema, scratch } from './schema.ts';
import { READ_RULES, type ReadOptions } from './snapshot.ts';

/** Makes the result of a read from a key's stored bytes, which are valid only during the call. */
export type Interpret<T> = (schema: Schema, bytes: Buffer, start: number, end: number, key: unknown) => T | undefined;

export const asValue: Interpret<unknown> = (schema, bytes, start, end, key) =>
  schema.decodeValue(bytes, start, end, key);
export const asExpiry: Interpret<number> = (schema, bytes, start, end, key) => schema.expiryOf(bytes, start, end, key);
export const asStored: Interpret<Buffer> = (_, bytes, start, end) => copyOf(bytes.subarray(start, end));

/** More would hold the event loop for milliseconds. */
const IN_PLACE_KEYS = 4096;

export const anArray = rule('an array', Array.isArray);

export function snapshotIdOf(connection: Connection, options: ReadOptions | undefined): number {
  return options === undefined ? 0 : (checkOptions(options, READ_RULES, 'a read').snapshot?.idOn(connection) ?? 0);
}

/** A key, both as the user gave it and encoded. */
export interface Lookup {
  schema: Schema;
  key: unknown;
  bytes: Bytes;
}

export function lookupOf(connection: Connection, schema: Schema, key: unknown): Lookup {
  connection.checkOpen(schema);
  return { schema, key, bytes: schema.encodeKey(key) };
}

function readInPlace(connection: Connection, lookup: Lookup, snapshot: number, cachedOnly: boolean): number | Buffer {
  const length = writeBytes(scratch, 0, lookup.bytes);
  try {
    return connection.native.getInPlace(connection.id, lookup.schema.id, scratch, length, snapshot, cachedOnly);
  } catch (failure) {
    throw connection.failed(`read ${lookup.schema.placeOf(lookup.key)} in`, failure);
  }
}

function interpretFound<T>(found: number | Buffer | undefined, lookup: Lookup, interpret: Interpret<T>): T | undefined {
  if (found === undefined || found === ReadOutcome.missing) return undefined;
  const { schema, key } = lookup;
  if (typeof found === 'number') return interpret(schema, scratch, 0, found, key);
  return interpret(schema, found, 0, found.length, key);
}

export function readSync<T>(
  connection: Connection,
  lookup: Lookup,
  snapshot: number,
  interpret: Interpret<T>,
): T | undefined {
  return interpretFound(readInPlace(connection, lookup, snapshot, false), lookup, interpret);
}

/** Reads in place what is in memory, and goes to the addon's threads only for the disk. */
export function read<T>(
  connection: Connection,
  lookup: Lookup,
  snapshot: number,
  interpret: Interpret<T>,
): Promise<T | undefined> {
  const found = readInPlace(connection, lookup, snapshot, true);
  if (found !== ReadOutcome.notCached) {
    const result = interpretFound(found, lookup, interpret);
    return pace()?.then(() => result) ?? Promise.resolve(result);
  }
  const { schema, key, bytes } = lookup;
  return connection.native.get(connection.id, schema.id, scratch, writeBytes(scratch, 0, bytes), snapshot).then(
    (stored) => interpretFound(stored, lookup, interpret),
    (failure) => Promise.reject(connection.failed(`read ${schema.placeOf(key)} in`, failure)),
  );
}

export function lookupsOf(connection: Connection, schema: Schema, keys: readonly unknown[]): Lookup[] {
  connection.checkOpen(schema);
  checkArgument(keys, anArray, 'The keys to get');
  const lookups: Lookup[] = [];
  for (const key of keys) lookups.push({ schema, key, bytes: schema.encodeKey(key) });
  return lookups;
}

function requestFor(lookups: Lookup[]): Buffer {
  const request = new ByteWriter(32 * lookups.length + 128);
  for (const { schema, bytes } of lookups) {
    request.uint32(schema.id);
    request.sized(bytes);
    if (request.length > MAX_BATCH_BYTES) throw new KvError('KV_TOO_LARGE', 'The keys of one getMany are over 1 GiB');
  }
  return request.written();
}

function interpretMany<T>(answer: Buffer, lookups: Lookup[], interpret: Interpret<T>): (T | undefined)[] {
  const text = interpret === asValue ? asciiTextOf(answer) : undefined;
  let offset = 0;
  return lookups.map(({ schema, key }) => {
    const size = readUint32(answer, offset);
    offset += 4;
    if (size === ABSENT) return undefined;
    offset += size;
    if (text && schema.hasTextValues) return text.slice(offset - size, offset) as T;
    return interpret(schema, answer, offset - size, offset, key);
  });
}

export async function readMany<T>(
  connection: Connection,
  lookups: Lookup[],
  snapshot: number,
  interpret: Interpret<T>,
): Promise<(T | undefined)[]> {
  const request = requestFor(lookups);
  const cached =
    snapshot <= 0 &&
    lookups.length <= IN_PLACE_KEYS &&
    connection.call('read', (native, db) => native.getManyInPlace(db, request, snapshot, true));
  const answer = cached || (await connection.run('read', (native, db) => native.getMany(db, request, snapshot)));
  const results = interpretMany(answer, lookups, interpret);
  return (cached ? pace()?.then(() => results) : undefined) ?? results;
}

export function readManySync(connection: Connection, lookups: Lookup[], snapshot: number): unknown[] {
  const answer = connection.call('read', (native, db) =>
    native.getManyInPlace(db, requestFor(lookups), snapshot, false),
  );
  return interpretMany(answer as Buffer, lookups, asValue);
}
