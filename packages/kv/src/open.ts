import { setTimeout as sleep } from 'node:timers/promises';
import { addon, OpenMode } from './addon.ts';
import { BlockCache } from './block-cache.ts';
import { CATALOG_FAMILY, CATALOG_KEY, type Catalog, parseCatalog, withOptions } from './catalog.ts';
import {
  aBoolean,
  anInteger,
  anObject,
  aPath,
  checkArgument,
  checkOptions,
  either,
  isRecord,
  type Rules,
  rule,
} from './checks.ts';
import { type Access, Connection } from './connection.ts';
import { Database, type SharedDatabase } from './database.ts';
import { fromNative, KvError, type NativeFailure } from './errors.ts';
import { Events } from './events.ts';
import { checkFamilyOptions, FAMILY_RULES, type FamilyOptions, type KeyOf, type ValueOf } from './family-options.ts';
import { checkFamilyName, DEFAULT_FAMILY, FamilyRegistry, nativeFamily } from './family-registry.ts';
import { type Folder, findFolder, makeTemporaryFolder, removeTemporaryFolder } from './folders.ts';
import { RateLimiter } from './rate-limiter.ts';
import { aRocksDbOptions, formatOptions, type RocksDbOptions, toOptionMap } from './rocksdb-options.ts';
import { DATABASE_DEFAULTS } from './tuning.ts';

/** Options of a family that stand here are those of the default family. */
export interface AttachOptions extends Omit<FamilyOptions, 'rocksdb'> {
  /** Missing families are created. Those left out are opened too, as they were remembered. */
  families?: Readonly<Record<string, FamilyOptions>>;
}

interface EngineOptions extends AttachOptions {
  /** A cache to share, or the bytes for one of its own. Default 128 MiB. */
  blockCache?: BlockCache | number;
  rateLimiter?: RateLimiter;
  /** Collect RocksDB's tickers and histograms, at a small cost to every call. */
  statistics?: boolean;
  /** Any other database option of RocksDB. */
  rocksdb?: RocksDbOptions;
}

export interface OpenOptions extends EngineOptions {
  /** Default true. */
  createIfMissing?: boolean;
  /** Read the state at the time of opening, even beside a writer, and change no file. */
  readOnly?: boolean;
  /** Like `readOnly`, but `catchUp()` follows the writer. */
  secondary?: boolean;
}

export interface TemporaryOptions extends EngineOptions {
  /** Keep the files in memory, not in the system's folder for temporary files. */
  inMemory?: boolean;
}

type DatabaseOf<Options> = Database<
  KeyOf<Options>,
  ValueOf<Options>,
  Options extends { families: infer Families } ? Families : unknown
>;

const DEFAULT_CACHE_BYTES = 2 ** 27;
const { rocksdb: _, ...DEFAULT_FAMILY_RULES } = FAMILY_RULES;
const ATTACH_RULES: Rules<AttachOptions> = { ...DEFAULT_FAMILY_RULES, families: anObject };
const ENGINE_RULES: Rules<EngineOptions> = {
  ...ATTACH_RULES,
  blockCache: either(
    rule('a BlockCache', (value) => value instanceof BlockCache),
    anInteger(0),
  ),
  rateLimiter: rule('a RateLimiter', (value) => value instanceof RateLimiter),
  statistics: aBoolean,
  rocksdb: aRocksDbOptions,
};
const OPEN_RULES: Rules<OpenOptions> = {
  ...ENGINE_RULES,
  createIfMissing: aBoolean,
  readOnly: aBoolean,
  secondary: aBoolean,
};
const TEMPORARY_RULES: Rules<TemporaryOptions> = { ...ENGINE_RULES, inMemory: aBoolean };

function familiesOf(options: AttachOptions): Map<string, FamilyOptions> {
  const families = new Map<string, FamilyOptions>([[DEFAULT_FAMILY, {}]]);
  for (const [name, given] of Object.entries(options.families ?? {})) {
    checkFamilyName(name);
    families.set(name, checkFamilyOptions(name, given));
  }
  const own = Object.entries(options).filter(([name, value]) => name in DEFAULT_FAMILY_RULES && value !== undefined);
  const merged = { ...Object.fromEntries(own), ...families.get(DEFAULT_FAMILY) };
  return families.set(DEFAULT_FAMILY, checkFamilyOptions(DEFAULT_FAMILY, merged));
}

function openingError(failure: unknown, path: string): KvError {
  const { message } = failure as NativeFailure;
  if (!/While lock file: .*(temporarily unavailable|Permission denied)|lock hold by current process/.test(message)) {
    return fromNative(failure, `Cannot open ${path}`);
  }
  const holder = message.includes('current process') ? 'this process already has it' : 'another process has it';
  const remedy = 'Close it there, or open it with readOnly or secondary.';
  return new KvError('KV_LOCKED', `The database ${path} is locked: ${holder} open for writing. ${remedy}`, failure);
}

/** Everything that can be checked is checked here, before anything is created. */
class Opening {
  readonly #options: EngineOptions;
  readonly #families: Map<string, FamilyOptions>;
  readonly #rocksdb: string;

  constructor(options: EngineOptions) {
    addon();
    this.#options = options;
    this.#families = familiesOf(options);
    for (const [name, family] of this.#families) nativeFamily(name, withOptions(name, {}, family));
    this.#rocksdb = formatOptions({
      ...DATABASE_DEFAULTS,
      ...toOptionMap(options.rocksdb, 'database', 'the database'),
    });
  }

  async open(folder: Folder, mode: number, temporary: boolean): Promise<Database> {
    const { id, catalog } = await this.#openPatiently(folder, mode, temporary);
    const access: Access =
      mode === OpenMode.readOnly ? 'read-only' : mode === OpenMode.secondary ? 'secondary' : 'read-write';
    const afterClose = temporary ? () => removeTemporaryFolder(folder.path) : undefined;
    return start(new Connection(id, folder.path, access), catalog, this.#families, afterClose);
  }

  /** A live writer may delete a file between our reading of its name and of the file. */
  async #openPatiently(folder: Folder, mode: number, temporary: boolean): Promise<{ id: number; catalog: Catalog }> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#openEngine(folder, mode, temporary);
      } catch (failure) {
        const fileVanished = /No such file or directory/.test((failure as NativeFailure).message);
        if (!fileVanished || attempt === 8) throw openingError(failure, folder.path);
        await sleep(attempt * 5);
      }
    }
  }

  async #openEngine(folder: Folder, mode: number, temporary: boolean): Promise<{ id: number; catalog: Catalog }> {
    const { path, holdsDatabase } = folder;
    const { blockCache = DEFAULT_CACHE_BYTES, rateLimiter, statistics = false } = this.#options;
    const { names, value } = holdsDatabase
      ? await addon().peek(path, CATALOG_FAMILY, CATALOG_KEY)
      : { names: [DEFAULT_FAMILY], value: undefined };
    const catalog = parseCatalog(value, path);
    const id = await addon().open({
      path,
      mode,
      options: `${this.#rocksdb};create_if_missing=${!holdsDatabase}`,
      families: names.map((name) => {
        const stored = catalog.get(name) ?? {};
        return nativeFamily(name, withOptions(name, stored, this.#families.get(name) ?? {}), stored);
      }),
      cache: (typeof blockCache === 'number' ? new BlockCache(blockCache) : blockCache).handle,
      rateLimiter: rateLimiter?.handle,
      statistics,
      temporary,
    });
    return { id, catalog };
  }
}

/** `catalog` is known only to the thread that opened the database. */
async function start(
  connection: Connection,
  catalog: Catalog | undefined,
  families: Map<string, FamilyOptions>,
  afterClose?: () => Promise<void>,
): Promise<Database> {
  try {
    const registry = new FamilyRegistry(connection, catalog);
    const events = new Events();
    await registry.start(families);
    if (catalog) events.listen(connection, registry);
    return new Database(connection, registry, events, afterClose);
  } catch (error) {
    await connection.close().catch(() => {});
    throw error;
  }
}

/** Opens the database in the folder `path`, with all of its families, and creates what is missing. */
export async function open<const Options extends OpenOptions>(
  path: string,
  options?: Options,
): Promise<DatabaseOf<Options>> {
  checkArgument(path, aPath, "A database's path");
  const checked = checkOptions<OpenOptions>(options, OPEN_RULES, 'open');
  const opening = new Opening(checked);
  const mode = checked.secondary ? OpenMode.secondary : checked.readOnly ? OpenMode.readOnly : OpenMode.readWrite;
  const folder = await findFolder(path, mode === OpenMode.readWrite && checked.createIfMissing !== false);
  return (await opening.open(folder, mode, false)) as DatabaseOf<Options>;
}

/** Opens a new database that is gone once it is closed. */
export async function openTemporary<const Options extends TemporaryOptions>(
  options?: Options,
): Promise<DatabaseOf<Options>> {
  const checked = checkOptions<TemporaryOptions>(options, TEMPORARY_RULES, 'openTemporary');
  const opening = new Opening(checked);
  const path = checked.inMemory ? '/in-memory' : await makeTemporaryFolder();
  try {
    const mode = checked.inMemory ? OpenMode.inMemory : OpenMode.readWrite;
    return (await opening.open({ path, holdsDatabase: false }, mode, !checked.inMemory)) as DatabaseOf<Options>;
  } catch (error) {
    if (!checked.inMemory) await removeTemporaryFolder(path);
    throw error;
  }
}

const aSharedDatabase = rule(
  "the result of a database's share() in this process",
  (value) => isRecord(value) && value.pid === process.pid && Number.isInteger(value.store) && aPath.accepts(value.path),
);

/** Uses a database that another thread opened. The options give this thread its codecs and merge operators. */
export async function attach<const Options extends AttachOptions>(
  shared: SharedDatabase,
  options?: Options,
): Promise<DatabaseOf<Options>> {
  checkArgument(shared, aSharedDatabase, 'The database to attach');
  const families = familiesOf(checkOptions<AttachOptions>(options, ATTACH_RULES, 'attach'));
  let id: number;
  try {
    id = addon().attach(shared.store);
  } catch (failure) {
    throw fromNative(failure, `Cannot attach to ${shared.path}`);
  }
  return (await start(new Connection(id, shared.path, shared.access), undefined, families)) as DatabaseOf<Options>;
}
