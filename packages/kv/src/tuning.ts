// From our options to RocksDB's.
import type { Settings } from './catalog.ts';
import type { Profile } from './family-options.ts';
import { TABLE } from './option-limits.ts';
import { defaultOptions, type OptionMap } from './rocksdb-options.ts';

const KiB = 2 ** 10;
const MiB = 2 ** 20;
const HOUR = 3_600_000;

const COMPRESSION = { none: 'kNoCompression', snappy: 'kSnappyCompression', lz4: 'kLZ4Compression', zstd: 'kZSTD' };

export const DATABASE_DEFAULTS: OptionMap = {
  max_background_jobs: 4,
  max_file_opening_threads: 4,
  // Otherwise every open database, however small, takes 75 MB of disk.
  allow_fallocate: false,
  info_log_level: 'INFO_LEVEL',
  max_total_wal_size: 512 * MiB,
  bytes_per_sync: MiB,
  keep_log_file_num: 4,
  max_log_file_size: 16 * MiB,
  stats_dump_period_sec: 0,
  stats_persist_period_sec: 0,
  // The addon flushes writes that skipped the log itself, without waiting for a stall to end.
  avoid_flush_during_shutdown: true,
  // Otherwise one misplaced single delete makes the whole database read-only.
  enforce_single_del_contracts: false,
};

const FAMILY_DEFAULTS: OptionMap = {
  compression: COMPRESSION.lz4,
  level_compaction_dynamic_level_bytes: true,
  max_write_buffer_number: 3,
  // Debian's build has no hardware CRC32C.
  [`${TABLE}.checksum`]: 'kXXH3',
  [`${TABLE}.filter_policy`]: 'bloomfilter:10',
};

const PROFILE_OPTIONS: Record<Profile, OptionMap> = {
  'latest-value': {
    memtable_whole_key_filtering: true,
    memtable_prefix_bloom_size_ratio: 0.02,
    level0_file_num_compaction_trigger: 2,
    [`${TABLE}.data_block_index_type`]: 'kDataBlockBinaryAndHash',
  },
  'memory-saver': {
    write_buffer_size: 8 * MiB,
    max_write_buffer_number: 2,
    max_bytes_for_level_base: 64 * MiB,
    compression: COMPRESSION.zstd,
    [`${TABLE}.block_size`]: 16 * KiB,
    [`${TABLE}.cache_index_and_filter_blocks`]: true,
    [`${TABLE}.index_type`]: 'kTwoLevelIndexSearch',
    [`${TABLE}.partition_filters`]: true,
  },
  'real-time': {
    write_buffer_size: 16 * MiB,
    max_write_buffer_number: 6,
    target_file_size_base: 16 * MiB,
    compression: COMPRESSION.none,
    level0_slowdown_writes_trigger: 40,
    level0_stop_writes_trigger: 60,
  },
  'time-series': {
    compaction_pri: 'kOldestSmallestSeqFirst',
    bottommost_compression: COMPRESSION.zstd,
    optimize_filters_for_hits: true,
    [`${TABLE}.block_size`]: 64 * KiB,
  },
  'sparse-bitmap': {
    compression: COMPRESSION.zstd,
    memtable_whole_key_filtering: true,
    memtable_prefix_bloom_size_ratio: 0.05,
    [`${TABLE}.block_size`]: 16 * KiB,
    [`${TABLE}.filter_policy`]: 'bloomfilter:16',
  },
};

/** Milliseconds after which a file is compacted in any case; 0 is never. */
export function compactionPeriod({ compaction, periodicCompaction, ttl }: Settings): number {
  // With FIFO, RocksDB would take the period as an age at which to delete files.
  if (typeof compaction === 'object') return 0;
  if (periodicCompaction !== undefined) return periodicCompaction;
  if (ttl === undefined) return 0;
  return ttl === true ? 24 * HOUR : Math.min(Math.max(ttl, HOUR), 7 * 24 * HOUR);
}

function compactionOptions({ compaction }: Settings): OptionMap {
  if (compaction === 'universal') return { compaction_style: 'kCompactionStyleUniversal' };
  if (typeof compaction !== 'object') return {};
  const limit = { 'compaction_options_fifo.max_table_files_size': compaction.fifo.maxSize };
  // With files below level 0, two FIFO compactions can pick the same file and abort.
  return { compaction_style: 'kCompactionStyleFIFO', num_levels: 1, ttl: 0, ...limit };
}

function blobOptions({ blobs }: Settings, compression: OptionMap[string]): OptionMap {
  if (!blobs) return {};
  const { minSize = 4 * KiB, fileSize = 256 * MiB, garbageCollection = 0.25 } = blobs === true ? {} : blobs;
  return {
    enable_blob_files: true,
    min_blob_size: minSize,
    blob_file_size: fileSize,
    blob_compression_type: compression,
    enable_blob_garbage_collection: garbageCollection > 0,
    blob_garbage_collection_age_cutoff: garbageCollection,
  };
}

export function familyOptionMap(settings: Settings): OptionMap {
  const { profile, compression, writeBufferSize, blockSize, bloomBitsPerKey, prefixLength } = settings;
  const options = { ...FAMILY_DEFAULTS, ...(profile && PROFILE_OPTIONS[profile]) };
  if (compression) {
    options.compression = COMPRESSION[compression];
    delete options.bottommost_compression;
  }
  if (writeBufferSize) options.write_buffer_size = writeBufferSize;
  if (blockSize) options[`${TABLE}.block_size`] = blockSize;
  if (bloomBitsPerKey) options[`${TABLE}.filter_policy`] = `bloomfilter:${bloomBitsPerKey}`;
  if (bloomBitsPerKey === 0) delete options[`${TABLE}.filter_policy`];
  if (prefixLength) {
    options.prefix_extractor = `fixed:${prefixLength}`;
    options.memtable_prefix_bloom_size_ratio ??= 0.02;
  }
  options.periodic_compaction_seconds = Math.ceil(compactionPeriod(settings) / 1000);
  Object.assign(options, compactionOptions(settings), blobOptions(settings, options.compression), settings.rocksdb);
  return { ...options, ...derivedOptions({ ...defaultOptions('family'), ...options }) };
}

/** RocksDB works these out when it opens a family, but not when options change later, and then aborts on them. */
function derivedOptions(options: OptionMap): OptionMap {
  const slowdown = Math.max(
    Number(options.level0_slowdown_writes_trigger),
    Number(options.level0_file_num_compaction_trigger),
  );
  return {
    arena_block_size: Math.min(MiB, 4 * KiB * Math.ceil(Number(options.write_buffer_size) / (32 * KiB))),
    level0_slowdown_writes_trigger: slowdown,
    level0_stop_writes_trigger: Math.max(Number(options.level0_stop_writes_trigger), slowdown),
  };
}

export const SCENARIOS = ['normal', 'prefer-write', 'bulk-load'] as const;
export type Scenario = (typeof SCENARIOS)[number];

const NEVER = 2 ** 30;

/** The options that scenarios change, as this one wants them for a family with these settings. */
export function scenarioOptionMap(scenario: Scenario, settings: Settings): OptionMap {
  const own = { ...defaultOptions('family'), ...familyOptionMap(settings) };
  const loading = scenario === 'bulk-load';
  const scaled = (name: string, factor: number, whileLoading?: number): OptionMap => {
    if (scenario === 'normal') return { [name]: own[name] };
    const raised = Math.min(Number(own[name]) * factor, name.endsWith('_limit') ? Number.MAX_SAFE_INTEGER : NEVER);
    return { [name]: loading ? (whileLoading ?? raised) : raised };
  };
  const buffers = scaled('max_write_buffer_number', 2);
  // FIFO never stalls on its files, and must go on deleting them.
  if (typeof settings.compaction === 'object') return buffers;
  return {
    ...buffers,
    disable_auto_compactions: loading || own.disable_auto_compactions,
    ...scaled('level0_file_num_compaction_trigger', 4),
    ...scaled('level0_slowdown_writes_trigger', 4, NEVER),
    ...scaled('level0_stop_writes_trigger', 4, NEVER),
    ...scaled('soft_pending_compaction_bytes_limit', 4, 0),
    ...scaled('hard_pending_compaction_bytes_limit', 4, 0),
  };
}
