// RocksDB's own options, as flat maps: `a={b=1}` is the entry 'a.b'.
import { addon } from './addon.ts';
import { didYouMean, isRecord, rule, show } from './checks.ts';
import { KvError } from './errors.ts';
import { checkRange, TABLE } from './option-limits.ts';

/** RocksDB's text form, `'max_write_buffer_number=4;block_based_table_factory={block_size=8192}'`, or an object. */
export type RocksDbOptions = string | Readonly<Record<string, string | number | boolean>>;
export type OptionMap = Record<string, string | number | boolean>;
export type OptionLevel = 'database' | 'family';

export const aRocksDbOptions = rule(
  'a string of RocksDB options, or an object of strings, numbers and booleans',
  (value) =>
    typeof value === 'string' ||
    (isRecord(value) && Object.values(value).every((one) => ['string', 'number', 'boolean'].includes(typeof one))),
);

/** Options that this package sets itself, or under which it could not keep its promises. */
const RESERVED = new Set([
  ...['comparator', 'merge_operator', 'compaction_filter', 'compaction_filter_factory', 'prefix_extractor'],
  ...[
    'compaction_style',
    'arena_block_size',
    'allow_mmap_writes',
    'persist_stats_to_disk',
    'memtable_factory',
    'inplace_update_support',
    'memtable_insert_with_hint_prefix_extractor',
  ],
  ...['create_if_missing', 'create_missing_column_families', 'error_if_exists', 'listeners', 'wal_dir'],
  ...['unordered_write', 'two_write_queues', 'manual_wal_flush', 'allow_2pc', 'allow_ingest_behind'],
  ...['enforce_single_del_contracts', 'avoid_flush_during_shutdown', 'best_efforts_recovery', 'atomic_flush'],
  ...['track_and_verify_wals_in_manifest', 'avoid_unnecessary_blocking_io', 'table_factory', `${TABLE}.no_block_cache`],
]);

const GROUPS = /^(block_based_table_factory|compaction_options_\w+|\w*compression_opts)$/;

function splitOptions(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of text) {
    if (character === '{') depth++;
    if (character === '}' && --depth < 0) break;
    if (character === ';' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  if (depth !== 0)
    throw new KvError('KV_INVALID_OPTION', `The braces of the RocksDB options ${show(text)} do not pair`);
  return parts.map((part) => part.trim()).filter(Boolean);
}

function parse(text: string, prefix = ''): [string, string][] {
  return splitOptions(text).flatMap((part) => {
    const equals = part.indexOf('=');
    if (equals < 0) throw new KvError('KV_INVALID_OPTION', `The RocksDB option ${show(part)} has no "=value"`);
    const name = part.slice(0, equals).trim();
    const value = part.slice(equals + 1).trim();
    if (prefix || !GROUPS.test(name) || !/^{.*}$/s.test(value)) return [[prefix + name, value]];
    return parse(value.slice(1, -1), `${name}.`);
  });
}

export function formatOptions(options: OptionMap): string {
  const groups = new Map<string, string[]>();
  const plain: string[] = [];
  for (const [name, value] of Object.entries(options)) {
    const [group, member] = name.split('.');
    if (member === undefined) plain.push(`${name}=${value}`);
    else groups.set(group, [...(groups.get(group) ?? []), `${member}=${value}`]);
  }
  return [...plain, ...Array.from(groups, ([group, members]) => `${group}={${members.join(';')}}`)].join(';');
}

const defaults: Partial<Record<OptionLevel, OptionMap>> = {};

/** Every option that the linked RocksDB knows, with its default. */
export function defaultOptions(level: OptionLevel): OptionMap {
  defaults[level] ??= Object.fromEntries(parse(addon().defaultOptions()[level]));
  return defaults[level];
}

function refuse(name: string, level: OptionLevel, place: string): never {
  const subject = `RocksDB option ${JSON.stringify(name)} of ${place}`;
  if (RESERVED.has(name)) throw new KvError('KV_INVALID_OPTION', `The ${subject} is managed by this package`);
  const other = level === 'family' ? 'database' : 'family';
  const known = Object.keys(defaultOptions(level)).filter((candidate) => !RESERVED.has(candidate));
  const hint = Object.hasOwn(defaultOptions(other), name)
    ? ` It is an option of a ${other}${other === 'family' ? '; for the default family use families.default' : ''}.`
    : didYouMean(known.includes(`${TABLE}.${name}`) ? `${TABLE}.${name}` : name, known);
  throw new KvError('KV_INVALID_OPTION', `Unknown ${subject}.${hint}`);
}

export function toOptionMap(given: RocksDbOptions | undefined, level: OptionLevel, place: string): OptionMap {
  if (given === undefined) return {};
  const texts = typeof given === 'string' ? [given] : Object.entries(given).map(([name, value]) => `${name}=${value}`);
  const entries = texts.flatMap((text) => parse(text));
  const known = defaultOptions(level);
  return Object.fromEntries(
    entries.map(([name, value]) => {
      if (RESERVED.has(name) || !Object.hasOwn(known, name)) refuse(name, level, place);
      return [name, checkRange(name, value, known[name], place)];
    }),
  );
}
