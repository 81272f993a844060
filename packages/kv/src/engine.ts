import { setTimeout as sleep } from 'node:timers/promises';
import { addon } from './addon.ts';
import { BlockCache } from './block-cache.ts';
import { CATALOG_FAMILY, CATALOG_KEY, type Catalog, parseCatalog, withOptions } from './catalog.ts';
import { aBoolean, anInteger, either, type Rules, rule } from './checks.ts';
import { fromNative, isLockFailure, KvError, type NativeFailure } from './errors.ts';
import type { FamilyOptions } from './family-options.ts';
import { DEFAULT_FAMILY, nativeFamily } from './family-registry.ts';
import type { Folder } from './folders.ts';
import { RateLimiter } from './rate-limiter.ts';
import { aRocksDbOptions, formatOptions, type RocksDbOptions, toOptionMap } from './rocksdb-options.ts';
import { DATABASE_DEFAULTS } from './tuning.ts';

export interface EngineOptions {
  /** A cache to share, or the bytes for one of its own. Default 128 MiB. */
  blockCache?: BlockCache | number;
  rateLimiter?: RateLimiter;
  /** Collect RocksDB's tickers and histograms, at a small cost to every call. */
  statistics?: boolean;
  /** Any other database option of RocksDB. */
  rocksdb?: RocksDbOptions;
}

export const ENGINE_RULES: Rules<EngineOptions> = {
  blockCache: either(
    rule('a BlockCache', (value) => value instanceof BlockCache),
    anInteger(0),
  ),
  rateLimiter: rule('a RateLimiter', (value) => value instanceof RateLimiter),
  statistics: aBoolean,
  rocksdb: aRocksDbOptions,
};

export interface Opened {
  /** The addon's connection. */
  id: number;
  /** As it is stored. */
  catalog: Catalog;
  /** With the options of `open` laid over it. */
  applied: Catalog;
}

const DEFAULT_CACHE_BYTES = 2 ** 27;
/** For a file that stays missing. While it is another one each time, a writer is at work, and the limit is on time. */
const ATTEMPTS_PER_FILE = 20;
const PATIENCE_MS = 30_000;

function openingError(failure: unknown, path: string): KvError {
  const { message } = failure as NativeFailure;
  if (!isLockFailure(failure)) {
    const error = fromNative(failure, `Cannot open ${path}`);
    // RocksDB looks for a missing table under LevelDB's name too, and reports that one.
    error.message = error.message.replace('.ldb: No such file', '.sst: No such file');
    return error;
  }
  const holder = message.includes('current process') ? 'this process already has it' : 'another process has it';
  const remedy = 'Close it there, or open it with readOnly or secondary.';
  return new KvError('KV_LOCKED', `The database ${path} is locked: ${holder} open for writing. ${remedy}`, failure);
}

/** Opens RocksDB with a database's existing families. The constructor checks all that it can, and creates nothing. */
export class Engine {
  readonly #families: Map<string, FamilyOptions>;
  readonly #mode: number;
  readonly #rocksdb: string;
  readonly #cache: BlockCache;
  readonly #rateLimiter: RateLimiter | undefined;
  readonly #statistics: boolean;

  constructor(options: EngineOptions, families: Map<string, FamilyOptions>, mode: number) {
    const { blockCache = DEFAULT_CACHE_BYTES, rateLimiter, statistics = false, rocksdb } = options;
    this.#families = families;
    this.#mode = mode;
    this.#cache = typeof blockCache === 'number' ? new BlockCache(blockCache) : blockCache;
    this.#rateLimiter = rateLimiter;
    this.#statistics = statistics;
    this.#rocksdb = formatOptions({ ...DATABASE_DEFAULTS, ...toOptionMap(rocksdb, 'database', 'the database') });
    for (const [name, family] of families) nativeFamily(name, withOptions(name, {}, family));
  }

  async open(folder: Folder, temporary = false): Promise<Opened> {
    const deadline = performance.now() + PATIENCE_MS;
    for (let attempt = 1, lastMessage = ''; ; attempt++) {
      try {
        return await this.#attempt(folder, temporary);
      } catch (failure) {
        // A live writer may delete a file between our reading of its name and of the file.
        const { message } = failure as NativeFailure;
        if (message !== lastMessage) [attempt, lastMessage] = [1, message];
        const isSpent = attempt === ATTEMPTS_PER_FILE || performance.now() > deadline;
        if (!/No such file or directory/.test(message) || isSpent) throw openingError(failure, folder.path);
        await sleep(attempt);
      }
    }
  }

  async #attempt({ path, holdsDatabase }: Folder, temporary: boolean): Promise<Opened> {
    const { names, value } = holdsDatabase
      ? await addon().peek(path, CATALOG_FAMILY, CATALOG_KEY)
      : { names: [DEFAULT_FAMILY], value: undefined };
    const catalog = parseCatalog(value, path);
    const applied = new Map(
      names.map((name) => [name, withOptions(name, catalog.get(name) ?? {}, this.#families.get(name) ?? {})]),
    );
    const id = await addon().open({
      path,
      mode: this.#mode,
      options: `${this.#rocksdb};create_if_missing=${!holdsDatabase}`,
      families: Array.from(applied, ([name, settings]) => nativeFamily(name, settings, catalog.get(name) ?? {})),
      cache: this.#cache.handle,
      rateLimiter: this.#rateLimiter?.handle,
      statistics: this.#statistics,
      temporary,
    });
    return { id, catalog, applied };
  }
}
