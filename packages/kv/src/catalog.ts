// What a database remembers about its families. docs/formats/kv-catalog.md specifies it.
import { isRecord, messageOf } from './checks.ts';
import type { EncodingName } from './encodings.ts';
import { KvError } from './errors.ts';
import type { FamilyOptions, Tuning } from './family-options.ts';
import { isNativeOperator, type NativeOperatorName } from './merge-operators.ts';
import { type OptionMap, toOptionMap } from './rocksdb-options.ts';

export const CATALOG_FAMILY = 'moraine.catalog';
export const CATALOG_KEY = 'catalog';
const VERSION = 1;

export type EncodingSetting = EncodingName | { codec: string };

/** A family's options as they are stored: functions by their names. */
export interface Settings extends Omit<Tuning, 'rocksdb'> {
  keyEncoding?: EncodingSetting;
  valueEncoding?: EncodingSetting;
  merge?: NativeOperatorName | { script: string };
  ttl?: number | true;
  rocksdb?: OptionMap;
}

export type Catalog = Map<string, Settings>;

export function parseCatalog(stored: Buffer | undefined, path: string): Catalog {
  if (!stored) return new Map();
  let document: { version: number; families: Record<string, Settings> };
  try {
    document = JSON.parse(stored.toString());
    if (!(document.version > VERSION) && !isRecord(document.families)) throw new Error('it lists no families');
  } catch (cause) {
    throw new KvError('KV_CORRUPTION', `The catalog of ${path} is damaged: ${messageOf(cause)}`, cause);
  }
  if (document.version > VERSION) {
    const versions = `version ${document.version} of the family catalog, and this release reads version ${VERSION}`;
    throw new KvError('KV_NEWER_FORMAT', `${path} has ${versions}. Use a newer release of Moraine.`);
  }
  return new Map(Object.entries(document.families));
}

export function formatCatalog(catalog: Catalog): string {
  const families = [...catalog].filter(([, settings]) => Object.keys(settings).length > 0);
  return JSON.stringify({ version: VERSION, families: Object.fromEntries(families) });
}

export function isFramed({ ttl, merge }: Settings): boolean {
  return ttl !== undefined || typeof merge === 'object';
}

/** What stored values depend on, in words. It can change only while a family is empty. */
export function layoutOf({ ttl, merge }: Settings): string {
  const operator = typeof merge === 'object' ? `the JavaScript merge operator "${merge.script}"` : merge;
  const merging = typeof merge === 'string' ? `mergeOperators.${merge}` : (operator ?? 'no merge operator');
  return `${merging} and ${ttl === undefined ? 'no' : 'a'} TTL`;
}

function checkValueEncoding(name: string, { merge, valueEncoding }: Settings): void {
  if (valueEncoding === undefined || typeof merge !== 'string' || merge === 'union') return;
  const fits =
    merge === 'append'
      ? valueEncoding === 'utf8' || valueEncoding === 'buffer' || typeof valueEncoding === 'object'
      : valueEncoding === 'json';
  if (fits) return;
  const takes = merge === 'append' ? "joins bytes: use 'utf8', 'buffer' or a codec" : 'encodes its numbers itself';
  throw new KvError('KV_INVALID_OPTION', `The valueEncoding of family "${name}" does not fit: ${merge} ${takes}`);
}

/** The remembered settings with `options` laid over them. */
export function withOptions(name: string, remembered: Settings, options: FamilyOptions): Settings {
  const { keyEncoding, valueEncoding, merge, rocksdb, compactionFilter: _, ...plain } = options;
  const given: Settings = {
    ...plain,
    keyEncoding: typeof keyEncoding === 'object' ? { codec: keyEncoding.name } : keyEncoding,
    valueEncoding: typeof valueEncoding === 'object' ? { codec: valueEncoding.name } : valueEncoding,
    merge: merge && (isNativeOperator(merge) ? merge.native : { script: merge.name }),
    rocksdb: rocksdb === undefined ? undefined : toOptionMap(rocksdb, 'family', `family "${name}"`),
  };
  // Through JSON, to drop what was left out and to keep no object of the caller's.
  const settings = { ...remembered, ...JSON.parse(JSON.stringify(given)) };
  checkValueEncoding(name, settings);
  return settings;
}
