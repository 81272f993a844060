// Synchronous reads of an index whose keys have one length and no values.
import type { Family } from './family.ts';
import type { Snapshot } from './snapshot.ts';

export interface PrefixScan {
  /** Ascending, distinct, all of `prefixLength` bytes, and none of only 0xff bytes. */
  prefixes: Buffer;
  prefixLength: number;
  keyLength: number;
  snapshot: Snapshot | undefined;
  /** The most keys in the first chunk. Later chunks are larger. */
  firstChunk: number;
}

const MOST_KEYS = 4096;
const MOST_PREFIXES = 1024;

/** The first key after all that begin with `prefix`. */
function keyAfter(prefix: Buffer): Buffer {
  const after = Buffer.from(prefix.subarray(0, prefix.findLastIndex((byte) => byte < 0xff) + 1));
  after[after.length - 1]++;
  return after;
}

/**
 * The keys that begin with each prefix, in chunks of bounded work. An entry is a little-endian 32-bit number and a key;
 * the number plus `firstPrefix` is the index of the key's prefix.
 */
export function* scanPrefixes(
  { connection, schema }: Family,
  scan: PrefixScan,
): Generator<{ entries: Buffer; firstPrefix: number }> {
  const { prefixes, prefixLength, keyLength } = scan;
  let most = scan.firstChunk;
  let resumeAt: Buffer | undefined;
  for (let firstPrefix = 0; firstPrefix * prefixLength < prefixes.length; most = Math.min(8 * most, MOST_KEYS)) {
    connection.checkOpen(schema);
    const snapshot = scan.snapshot?.idOn(connection) ?? 0;
    const some = prefixes.subarray(firstPrefix * prefixLength, (firstPrefix + MOST_PREFIXES) * prefixLength);
    const start = resumeAt ?? some.subarray(0, prefixLength);
    const end = keyAfter(some.subarray(-prefixLength));
    const chunk = connection.call('scan', (native, db) =>
      native.scanPrefixes(db, schema.id, snapshot, some, prefixLength, start, end, keyLength, most),
    );
    const entries = chunk.subarray(0, -4);
    const unfinished = chunk.readUInt32LE(entries.length);
    resumeAt =
      unfinished * prefixLength < some.length
        ? Buffer.concat([entries.subarray(-keyLength)], keyLength + 1)
        : undefined;
    yield { entries, firstPrefix };
    firstPrefix += unfinished;
  }
}

/** Roughly the bytes that the keys with a prefix take. It reads only what RocksDB keeps in memory. */
export function approximatePrefixSize({ connection, schema }: Family, prefix: Buffer): number {
  connection.checkOpen(schema);
  return connection.call('measure', (native, db) =>
    native.approximateSizeInPlace(db, schema.id, prefix, keyAfter(prefix)),
  );
}
