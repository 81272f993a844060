import { addon, OpenMode } from './addon.ts';
import type { Catalog } from './catalog.ts';
import { aBoolean, anObject, aPath, checkArgument, checkOptions, isRecord, type Rules, rule } from './checks.ts';
import { type Access, Connection } from './connection.ts';
import { Database, type ModeHooks, type SharedDatabase } from './database.ts';
import { ENGINE_RULES, Engine, type EngineOptions } from './engine.ts';
import { fromNative, KvError } from './errors.ts';
import { Events } from './events.ts';
import { checkFamilyOptions, FAMILY_RULES, type FamilyOptions, type KeyOf, type ValueOf } from './family-options.ts';
import { checkFamilyName, DEFAULT_FAMILY, FamilyRegistry } from './family-registry.ts';
import {
  findFolder,
  IN_MEMORY_PATH,
  makeTemporaryFolder,
  removePartialFiles,
  removeTemporaryFolder,
} from './folders.ts';
import { follower } from './secondary.ts';

/** Options of a family that stand here are those of the default family. */
export interface AttachOptions extends Omit<FamilyOptions, 'rocksdb'> {
  /** Missing families are created. Those left out are opened too, as they were remembered. */
  families?: Readonly<Record<string, FamilyOptions>>;
}

export interface OpenOptions extends AttachOptions, EngineOptions {
  /** Default true. */
  createIfMissing?: boolean;
  /** Read the state at the time of opening, even beside a writer, and change no file. */
  readOnly?: boolean;
  /** Like `readOnly`, but `catchUp()` follows the writer. */
  secondary?: boolean;
}

export interface TemporaryOptions extends AttachOptions, EngineOptions {
  /** Keep the files in memory, not in the system's folder for temporary files. */
  inMemory?: boolean;
}

type DatabaseOf<Options> = Database<
  KeyOf<Options>,
  ValueOf<Options>,
  Options extends { families: infer Families } ? Families : unknown
>;

const { rocksdb: _, ...DEFAULT_FAMILY_RULES } = FAMILY_RULES;
const ATTACH_RULES: Rules<AttachOptions> = { ...DEFAULT_FAMILY_RULES, families: anObject };
const OPEN_RULES: Rules<OpenOptions> = {
  ...ATTACH_RULES,
  ...ENGINE_RULES,
  createIfMissing: aBoolean,
  readOnly: aBoolean,
  secondary: aBoolean,
};
const TEMPORARY_RULES: Rules<TemporaryOptions> = { ...ATTACH_RULES, ...ENGINE_RULES, inMemory: aBoolean };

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

/** `catalog` is known only to the thread that opened the database. */
async function start(
  connection: Connection,
  catalog: Catalog | undefined,
  families: Map<string, FamilyOptions>,
  hooks: ModeHooks = {},
): Promise<Database> {
  try {
    const registry = new FamilyRegistry(connection, catalog);
    const events = new Events();
    await registry.start(families);
    if (catalog) events.listen(connection, registry);
    return new Database(connection, registry, events, hooks);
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
  const families = familiesOf(checked);
  const access: Access = checked.secondary ? 'secondary' : checked.readOnly ? 'read-only' : 'read-write';
  const engine = new Engine(checked, families, access === 'read-write' ? OpenMode.readWrite : OpenMode.readOnly);
  const folder = await findFolder(path, access === 'read-write' && checked.createIfMissing !== false);
  const { id, catalog } = await engine.open(folder);
  if (access === 'read-write' && folder.holdsDatabase) await removePartialFiles(folder.path);
  const connection = new Connection(id, folder.path, access);
  const hooks = checked.secondary ? { catchUp: follower(connection, engine) } : {};
  return (await start(connection, catalog, families, hooks)) as DatabaseOf<Options>;
}

/** Opens a new database that is gone once it is closed. */
export async function openTemporary<const Options extends TemporaryOptions>(
  options?: Options,
): Promise<DatabaseOf<Options>> {
  const checked = checkOptions<TemporaryOptions>(options, TEMPORARY_RULES, 'openTemporary');
  // RocksDB's files in memory abort on a limiter.
  if (checked.inMemory && checked.rateLimiter) {
    throw new KvError('KV_INVALID_OPTION', 'A database in memory has no disk traffic for a rateLimiter to limit');
  }
  const families = familiesOf(checked);
  const engine = new Engine(checked, families, checked.inMemory ? OpenMode.inMemory : OpenMode.readWrite);
  const path = checked.inMemory ? IN_MEMORY_PATH : await makeTemporaryFolder();
  const afterClose = checked.inMemory ? undefined : () => removeTemporaryFolder(path);
  try {
    const { id, catalog } = await engine.open({ path, holdsDatabase: false }, !checked.inMemory);
    return (await start(new Connection(id, path, 'read-write'), catalog, families, {
      afterClose,
    })) as DatabaseOf<Options>;
  } catch (error) {
    await afterClose?.();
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
