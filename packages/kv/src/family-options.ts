import {
  aBoolean,
  aName,
  anInteger,
  anObject,
  checkOptions,
  either,
  isRecord,
  oneOf,
  type Rules,
  rule,
} from './checks.ts';
import { type Codec, ENCODINGS, type EncodingName } from './encodings.ts';
import { MAX_TTL } from './frame.ts';
import { aMergeOperator, type MergeOperator, type NativeMergeOperator, type Untyped } from './merge-operators.ts';
import type { OrderedKey } from './ordered-encoding.ts';
import { aRocksDbOptions, type RocksDbOptions } from './rocksdb-options.ts';

export type FilterDecision<Key = Untyped, Value = Untyped> = 'keep' | 'remove' | { value: Value } | { skipUntil: Key };

/** Decides, during compaction, what becomes of each entry. It may see an entry many times, its own results too. */
export interface CompactionFilter<Key = Untyped, Value = Untyped> {
  readonly name: string;
  filter(key: Key, value: Value, context: { level: number; kind: 'value' | 'operand' }): FilterDecision<Key, Value>;
}

const PROFILES = ['latest-value', 'memory-saver', 'real-time', 'time-series', 'sparse-bitmap'] as const;
export type Profile = (typeof PROFILES)[number];

export interface BlobOptions {
  /** Values of this many bytes or more go to blob files. Default 4096. */
  minSize?: number;
  /** Default 256 MiB. */
  fileSize?: number;
  /** The oldest share of blob files, from 0 to 1, whose live values compactions move on. Default 0.25; 0 is off. */
  garbageCollection?: number;
}

/** The options that only change speed and size. */
export interface Tuning {
  profile?: Profile;
  /** Default 'lz4'. */
  compression?: 'none' | 'snappy' | 'lz4' | 'zstd';
  /** Default 'leveled'. FIFO deletes the oldest files, and their data, once the family is larger than `maxSize`. */
  compaction?: 'leveled' | 'universal' | { fifo: { maxSize: number } };
  /** Milliseconds after which a file is compacted even if nothing is written; 0 is never. */
  periodicCompaction?: number;
  writeBufferSize?: number;
  blockSize?: number;
  /** Default 10; 0 is no filter. */
  bloomBitsPerKey?: number;
  /** Scans with a `prefix` of at least this many bytes skip the files that lack it; 0 is off. */
  prefixLength?: number;
  blobs?: boolean | BlobOptions;
  /** Any other column family option of RocksDB. These win over the rest. */
  rocksdb?: RocksDbOptions;
}

/** All but functions are remembered, so a later `open` need give only what changes. */
export interface FamilyOptions extends Tuning {
  keyEncoding?: EncodingName | Codec<Untyped>;
  valueEncoding?: EncodingName | Codec<Untyped>;
  merge?: MergeOperator | NativeMergeOperator;
  compactionFilter?: CompactionFilter;
  /** Milliseconds that a key lives after each write. `true` allows a `ttl` for each write, with no default. */
  ttl?: number | true;
}

type Decoded<E> =
  E extends Codec<infer T>
    ? T
    : E extends 'buffer'
      ? Buffer
      : E extends 'ordered'
        ? OrderedKey
        : E extends 'json' | 'msgpack'
          ? Untyped
          : string;

type Encoded<Options, Name extends string> = Options extends { [N in Name]: infer E } ? Decoded<E> : string;

export type KeyOf<Options> = Encoded<Options, 'keyEncoding'>;

export type ValueOf<Options> = Options extends { merge: NativeMergeOperator<'add' | 'min' | 'max'> }
  ? number
  : Options extends { merge: NativeMergeOperator<'union'> }
    ? Encoded<Options, 'valueEncoding'>[]
    : Encoded<Options, 'valueEncoding'>;

/** What a call takes for a key or value of type `T`: where it gives a Buffer, it takes any Uint8Array. */
export type Input<T> = NoInfer<T> | (T extends Buffer ? Uint8Array : never);

const anEncoding = either(
  oneOf(...Object.keys(ENCODINGS)),
  rule(
    'a codec { name, encode, decode }',
    (value) =>
      isRecord(value) &&
      aName.accepts(value.name) &&
      typeof value.encode === 'function' &&
      typeof value.decode === 'function',
  ),
);

const BLOB_RULES: Rules<BlobOptions> = {
  minSize: anInteger(0),
  fileSize: anInteger(1),
  garbageCollection: rule('a number from 0 to 1', (value) => typeof value === 'number' && value >= 0 && value <= 1),
};

export const FAMILY_RULES: Rules<FamilyOptions> = {
  keyEncoding: anEncoding,
  valueEncoding: anEncoding,
  merge: aMergeOperator,
  compactionFilter: rule(
    '{ name, filter }',
    (value) => isRecord(value) && aName.accepts(value.name) && typeof value.filter === 'function',
  ),
  ttl: either(anInteger(1, MAX_TTL), oneOf(true)),
  profile: oneOf(...PROFILES),
  compression: oneOf('none', 'snappy', 'lz4', 'zstd'),
  compaction: either(
    oneOf('leveled', 'universal'),
    rule(
      '{ fifo: { maxSize } }',
      (value) => isRecord(value) && isRecord(value.fifo) && anInteger(1).accepts(value.fifo.maxSize),
    ),
  ),
  periodicCompaction: either(anInteger(1000, MAX_TTL), oneOf(0)),
  writeBufferSize: anInteger(2 ** 16, 2 ** 36),
  blockSize: anInteger(256, 2 ** 30),
  bloomBitsPerKey: anInteger(0, 100),
  prefixLength: anInteger(0, 2 ** 16),
  blobs: either(aBoolean, anObject),
  rocksdb: aRocksDbOptions,
};

export function checkFamilyOptions(name: string, given: FamilyOptions | undefined): FamilyOptions {
  const options = checkOptions(given, FAMILY_RULES, `family "${name}"`);
  if (typeof options.blobs === 'object') checkOptions(options.blobs, BLOB_RULES, `the blobs of family "${name}"`);
  return options;
}
