import { isDeepStrictEqual } from 'node:util';
import { addon, type NativeFamily } from './addon.ts';
import {
  CATALOG_FAMILY,
  CATALOG_KEY,
  type Catalog,
  formatCatalog,
  layoutOf,
  parseCatalog,
  type Settings,
  withOptions,
} from './catalog.ts';
import { aName, checkArgument, didYouMean } from './checks.ts';
import type { Connection } from './connection.ts';
import { fromNative, KvError } from './errors.ts';
import type { FamilyOptions } from './family-options.ts';
import { checkCombination } from './option-limits.ts';
import { asStored, readSync } from './reads.ts';
import { formatOptions } from './rocksdb-options.ts';
import { rulesOf, Schema } from './schema.ts';
import { Tuner } from './tuner.ts';
import { familyOptionMap } from './tuning.ts';

export const DEFAULT_FAMILY = 'default';

export function checkFamilyName(name: string): void {
  checkArgument(name, aName, "A family's name");
  if (name === CATALOG_FAMILY) throw new KvError('KV_INVALID_ARGUMENT', `The family name "${name}" is reserved`);
}

/** `stored` are the settings that the family's data was written under. */
export function nativeFamily(name: string, settings: Settings, stored = settings): NativeFamily {
  const map = familyOptionMap(settings);
  checkCombination(map, `family "${name}"`);
  const options = formatOptions(map);
  try {
    addon().checkFamilyOptions(options);
  } catch (failure) {
    throw fromNative(failure, `Invalid RocksDB options for family "${name}"`);
  }
  return { name, options, rules: rulesOf(stored) };
}

/** The families of one connection, kept in step with RocksDB and with the catalog. */
export class FamilyRegistry {
  readonly tuner: Tuner;
  readonly #connection: Connection;
  /** Only the thread that opened the database changes its families and answers its compactions. */
  readonly #isOpener: boolean;
  readonly #schemas = new Map<string, Schema>();
  #catalog: Catalog = new Map();
  #catalogId: number | undefined;

  constructor(connection: Connection, catalog: Catalog | undefined) {
    this.#connection = connection;
    this.#isOpener = catalog !== undefined;
    this.tuner = new Tuner(connection, () => this.all());
    this.#discover(catalog);
  }

  all(): Schema[] {
    return [...this.#schemas.values()].filter((schema) => !schema.dropped);
  }

  byId(id: number): Schema | undefined {
    for (const schema of this.#schemas.values()) if (schema.id === id) return schema;
    return undefined;
  }

  has(name: string): boolean {
    if (!this.#isOpener && !this.#schemas.has(name)) this.#discover(undefined);
    return this.#schemas.get(name)?.dropped === false;
  }

  get(name: string): Schema {
    checkFamilyName(name);
    if (this.has(name)) return this.#schemas.get(name) as Schema;
    const hint = didYouMean(
      name,
      this.all().map((schema) => schema.name),
    );
    throw new KvError('KV_UNKNOWN_FAMILY', `${this.#connection.path} has no family "${name}".${hint}`);
  }

  /** Applies the options of `open`. RocksDB has already been opened with their tuning. */
  async start(families: Map<string, FamilyOptions>): Promise<void> {
    const plans = Array.from(families, ([name, options]) => this.#plan(name, options, this.#isOpener));
    for (const { schema, settings } of plans) if (schema) this.#checkLayout(schema, settings, true);
    await this.#carryOut(plans);
    if (this.#mayChange) for (const schema of this.all()) this.tuner.schedule(schema);
  }

  /** Creates the family, or gives the existing one these options. */
  open(name: string, options: FamilyOptions, mustBeNew: boolean): Promise<Schema> {
    return this.#connection.queue.exclusively(async () => {
      if (mustBeNew && this.has(name)) {
        throw new KvError('KV_FAMILY_EXISTS', `${this.#connection.path} already has a family "${name}"`);
      }
      const plan = this.#plan(name, options, this.#mayChange);
      if (plan.schema) {
        this.#checkLayout(plan.schema, plan.settings, false);
        if (this.#mayChange) await this.tuner.retune(plan.schema, plan.settings);
      }
      await this.#carryOut([plan]);
      const schema = this.#schemas.get(name) as Schema;
      if (this.#mayChange) await this.tuner.adopt(schema);
      return schema;
    });
  }

  /** Gives empty families with the names and settings of another database's, creating those that are missing. */
  openLike(models: readonly Schema[]): Promise<Schema[]> {
    return this.#connection.queue.exclusively(async () => {
      const plans = models.map(({ name, settings }): Plan => {
        const schema = this.#schemas.get(name);
        if (schema && !this.#isEmpty(schema)) {
          throw new KvError('KV_FAMILY_EXISTS', `Family "${name}" of ${this.#connection.path} already holds data`);
        }
        if (schema) this.#checkLayout(schema, settings, false);
        const { keyEncoding, valueEncoding, ttl } = settings;
        // Much of an existing family's tuning cannot change while it is open.
        const wanted = schema ? { ...schema.settings, keyEncoding, valueEncoding, ttl } : settings;
        return { name, options: {}, schema, settings: wanted, request: nativeFamily(name, wanted) };
      });
      await this.#carryOut(plans);
      const schemas = plans.map(({ name }) => this.#schemas.get(name) as Schema);
      for (const schema of schemas) await this.tuner.adopt(schema);
      return schemas;
    });
  }

  drop(name: string): Promise<void> {
    this.checkMayChange();
    const schema = this.get(name);
    if (name === DEFAULT_FAMILY) throw new KvError('KV_INVALID_ARGUMENT', 'The default family cannot be dropped');
    schema.dropped = true;
    return this.#connection.queue.exclusively(async () => {
      try {
        await this.#connection.run(`drop family "${name}" of`, (native, db) => native.dropFamily(db, schema.id));
      } catch (error) {
        schema.dropped = false;
        throw error;
      }
      this.#schemas.delete(name);
      this.tuner.forget(schema);
      await this.#save(new Map([...this.#catalog].filter(([other]) => other !== name)));
    });
  }

  /** Follows a secondary to the families that it has now, and to the settings that they were opened with. */
  refresh(catalog: Catalog): void {
    const ids = new Map(this.#listOpen().map(({ name, id }) => [name, id]));
    for (const schema of this.all()) {
      const { keyEncoding, valueEncoding } = schema.settings;
      schema.dropped = ids.get(schema.name) !== schema.id;
      if (schema.dropped) this.#schemas.delete(schema.name);
      else schema.configure({ ...catalog.get(schema.name), keyEncoding, valueEncoding }, {});
    }
    this.#discover(catalog);
  }

  checkMayChange(): void {
    if (this.#mayChange) return;
    this.#connection.checkWritable();
    throw new KvError('KV_UNSUPPORTED', `Only the thread that opened ${this.#connection.path} can change its families`);
  }

  get #mayChange(): boolean {
    return this.#isOpener && this.#connection.access === 'read-write';
  }

  /** Learns of the families that RocksDB has open. Without `catalog`, it reads the one in the database. */
  #discover(catalog: Catalog | undefined): void {
    const families = this.#listOpen();
    this.#catalogId = families.find(({ name }) => name === CATALOG_FAMILY)?.id;
    this.#catalog = catalog ?? this.#readCatalog();
    for (const { id, name } of families) {
      if (name === CATALOG_FAMILY || this.#schemas.has(name)) continue;
      const schema = new Schema(id, name);
      schema.configure(this.#catalog.get(name) ?? {}, {});
      this.#schemas.set(name, schema);
    }
  }

  #listOpen(): { id: number; name: string }[] {
    return this.#connection.call('list the families of', (native, db) => native.families(db));
  }

  #readCatalog(): Catalog {
    if (this.#catalogId === undefined) return new Map();
    const lookup = { schema: new Schema(this.#catalogId, CATALOG_FAMILY), key: CATALOG_KEY, bytes: CATALOG_KEY };
    return parseCatalog(readSync(this.#connection, lookup, 0, asStored), this.#connection.path);
  }

  /** `tunes` says whether RocksDB gets the options too. */
  #plan(name: string, options: FamilyOptions, tunes: boolean): Plan {
    // A family whose drop waits behind this call in the queue still counts as there.
    const schema = this.#mayChange ? this.#schemas.get(name) : this.get(name);
    const settings = withOptions(name, schema?.settings ?? {}, options);
    // Scans go by the prefix length, which must be the one that RocksDB uses.
    if (!tunes) settings.prefixLength = schema?.settings.prefixLength;
    return { name, options, schema, settings, request: nativeFamily(name, settings) };
  }

  #checkLayout(schema: Schema, settings: Settings, opening: boolean): void {
    const [has, wanted] = [layoutOf(schema.settings), layoutOf(settings)];
    if (has === wanted || (opening && this.#mayChange && this.#isEmpty(schema))) return;
    const problem = `has ${has}, and cannot be opened with ${wanted}. That changes only in open(), while it is empty.`;
    throw new KvError('KV_INCOMPATIBLE', `Family "${schema.name}" of ${this.#connection.path} ${problem}`);
  }

  #isEmpty(schema: Schema): boolean {
    return this.#connection.call('scan', (native, db) => {
      const cursor = native.openCursor(db, schema.id, 0, undefined, undefined, 0);
      try {
        return native.readCursorInPlace(db, cursor, 1, 1, undefined).length === 1;
      } finally {
        native.closeCursor(db, cursor);
      }
    });
  }

  async #carryOut(plans: Plan[]): Promise<void> {
    // The catalog goes first: an entry without its family is harmless, but a family without its entry is misread.
    if (this.#mayChange) {
      await this.#save(new Map([...this.#catalog, ...plans.map(({ name, settings }) => [name, settings] as const)]));
    }
    for (const { name, options, settings, request, schema: existing } of plans) {
      const schema = existing ?? new Schema(await this.#create(request), name);
      schema.configure(settings, options);
      this.#schemas.set(name, schema);
      if (this.#mayChange)
        this.#connection.native.setRules(this.#connection.id, schema.id, rulesOf(settings, !!schema.filter));
    }
  }

  #create(request: NativeFamily): Promise<number> {
    return this.#connection.run(`create family "${request.name}" in`, (native, db) => native.createFamily(db, request));
  }

  async #save(catalog: Catalog): Promise<void> {
    const text = formatCatalog(catalog);
    if (!isDeepStrictEqual(JSON.parse(text), JSON.parse(formatCatalog(this.#catalog)))) {
      const id = this.#catalogId ?? (await this.#create(nativeFamily(CATALOG_FAMILY, {})));
      this.#catalogId = id;
      await this.#connection.run('save the catalog of', (native, db) => native.putFlushed(db, id, CATALOG_KEY, text));
    }
    this.#catalog = catalog;
  }
}

interface Plan {
  name: string;
  options: FamilyOptions;
  /** The family, if it exists. */
  schema: Schema | undefined;
  settings: Settings;
  request: NativeFamily;
}
