// RocksDB parses any number into most options, and later aborts or hangs on some. These checks come first.
import { KvError } from './errors.ts';

export const TABLE = 'block_based_table_factory';
const THREADS = 512;
const GiB = 2 ** 30;

const RANGES: Record<string, [min: number, max: number]> = {
  max_background_jobs: [1, THREADS],
  max_background_flushes: [-1, THREADS],
  max_background_compactions: [-1, THREADS],
  max_subcompactions: [1, THREADS],
  max_file_opening_threads: [1, THREADS],
  table_cache_numshardbits: [0, 19],
  compaction_readahead_size: [0, GiB],
  log_readahead_size: [0, GiB],
  writable_file_max_buffer_size: [2 ** 12, GiB],
  write_buffer_size: [2 ** 16, 64 * GiB],
  max_write_buffer_number: [2, 1024],
  max_write_buffer_size_to_maintain: [-1, 64 * GiB],
  memtable_prefix_bloom_size_ratio: [0, 0.25],
  num_levels: [1, 64],
  level0_file_num_compaction_trigger: [1, GiB],
  level0_slowdown_writes_trigger: [1, GiB],
  level0_stop_writes_trigger: [1, GiB],
  max_bytes_for_level_base: [2 ** 16, Number.MAX_SAFE_INTEGER],
  max_bytes_for_level_multiplier: [1, 1000],
  'compression_opts.level': [-(2 ** 17), 32_767],
  'compression_opts.parallel_threads': [1, THREADS],
  [`${TABLE}.block_size`]: [256, GiB],
  [`${TABLE}.block_restart_interval`]: [1, 2 ** 16],
  [`${TABLE}.index_block_restart_interval`]: [1, 2 ** 16],
};

const NUMBER = /^(-?\d+(?:\.\d+)?)([kmgt]?)$/i;

/** The number that RocksDB reads from an option's text, where `64M` is 64 MiB. NaN if it is none. */
function numberOf(value: unknown): number {
  const [, digits, unit = ''] = NUMBER.exec(String(value)) ?? [];
  return Number(digits) * 1024 ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0);
}

/** Returns a numeric option as a number, and any other as it is. */
export function checkRange(name: string, value: string, byDefault: unknown, place: string): string | number {
  const usual = numberOf(byDefault);
  if (Number.isNaN(usual)) return value;
  // The default format is the newest that the linked RocksDB is sure to write.
  const limits = name === `${TABLE}.format_version` ? [2, usual] : RANGES[name.replace('bottommost_', '')];
  const [min, max] = limits ?? [usual < 0 ? -(2 ** 31) : 0, Number.MAX_SAFE_INTEGER];
  const number = numberOf(value);
  if (number >= min && number <= max) return number;
  const problem = `must be a number from ${min} to ${max}, not "${value}"`;
  throw new KvError('KV_INVALID_OPTION', `The RocksDB option "${name}" of ${place} ${problem}`);
}

function isOn(value: unknown): boolean {
  return String(value) === 'true' || String(value) === '1';
}

/** Checks all of a family's options together. */
export function checkCombination(options: Record<string, unknown>, place: string): void {
  const refuse = (problem: string): never => {
    throw new KvError('KV_INVALID_OPTION', `The RocksDB options of ${place} do not fit: ${problem}`);
  };
  if (isOn(options[`${TABLE}.partition_filters`]) && options[`${TABLE}.index_type`] !== 'kTwoLevelIndexSearch') {
    refuse('partition_filters needs index_type=kTwoLevelIndexSearch');
  }
  if (options[`${TABLE}.index_type`] === 'kHashSearch' && !options.prefix_extractor) {
    refuse('index_type=kHashSearch needs a prefixLength');
  }
  if (numberOf(options.preclude_last_level_data_seconds) > 0 && isOn(options.enable_blob_files)) {
    refuse('preclude_last_level_data_seconds cannot be used with blobs');
  }
  if ([options.compression, options.blob_compression_type].includes('kDisableCompressionOption')) {
    refuse('kDisableCompressionOption is only for bottommost_compression');
  }
  if (options.compaction_style === 'kCompactionStyleFIFO' && options.num_levels !== 1) refuse('FIFO has one level');
}
