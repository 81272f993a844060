import { Batch } from './batch.ts';
import { checkpoint } from './checkpoint.ts';
import { checkArgument, checkOptions, oneOf, rule } from './checks.ts';
import type { Access, Connection } from './connection.ts';
import { copyFamilies } from './copy-families.ts';
import { KvError } from './errors.ts';
import type { DatabaseEvents, Events } from './events.ts';
import { Family, schemaOf } from './family.ts';
import { checkFamilyOptions, type FamilyOptions, type KeyOf, type ValueOf } from './family-options.ts';
import { checkFamilyName, DEFAULT_FAMILY, type FamilyRegistry } from './family-registry.ts';
import { type CacheUsage, cacheUsageOf, type Statistics, statisticsOf } from './insight.ts';
import { TRANSACTION_RULES, type TransactionOptions } from './isolation.ts';
import type { Untyped } from './merge-operators.ts';
import { asValue, lookupOf, readMany, snapshotIdOf } from './reads.ts';
import { type RetryOptions, runTransaction } from './run-transaction.ts';
import type { Schema } from './schema.ts';
import { type ReadOptions, Snapshot } from './snapshot.ts';
import { type IngestOptions, ingest } from './sorted-file.ts';
import { Transaction } from './transaction.ts';
import { SCENARIOS, type Scenario } from './tuning.ts';

/** Names an open database to another thread of this process. It is plain data: pass it in `workerData` or a message. */
export interface SharedDatabase {
  readonly pid: number;
  readonly store: number;
  readonly path: string;
  readonly access: Access;
}

/** What only some ways of opening a database add to it. */
export interface ModeHooks {
  catchUp?(registry: FamilyRegistry): Promise<void>;
  afterClose?(): Promise<void>;
}

export type FamilyOf<Options> = Family<KeyOf<Options>, ValueOf<Options>>;

type FamilyNamed<Families, Name> = unknown extends Families
  ? Family
  : Name extends keyof Families
    ? FamilyOf<Families[Name]>
    : Family;
type ValuesOf<Pairs> = {
  -readonly [I in keyof Pairs]: Pairs[I] extends readonly [Family<Untyped, infer V>, unknown] ? V | undefined : never;
};

const somePairs = rule(
  'an array of pairs that start with a family',
  (value) => Array.isArray(value) && Array.from(value).every((pair) => Array.isArray(pair) && pair.length === 2),
);

export const aDatabase = rule('a database', (value) => value instanceof Database);

/** An open database, and its default family. A plain `Database` is one opened with any options. */
export class Database<Key = Untyped, Value = Untyped, Families = Untyped> extends Family<Key, Value> {
  readonly #registry: FamilyRegistry;
  readonly #events: Events;
  readonly #families = new WeakMap<Schema, Family>();
  readonly #hooks: ModeHooks;

  /** @internal */
  constructor(connection: Connection, registry: FamilyRegistry, events: Events, hooks: ModeHooks) {
    super(connection, registry.get(DEFAULT_FAMILY));
    this.#registry = registry;
    this.#events = events;
    this.#hooks = hooks;
    this.#families.set(this.schema, this);
  }

  /** The folder's real path. */
  get path(): string {
    return this.connection.path;
  }

  /** True for a secondary too. */
  get readOnly(): boolean {
    return this.connection.access !== 'read-write';
  }

  get closed(): boolean {
    return this.connection.closed;
  }

  /** An existing family, typed by the options of `open` if they name it. */
  family<Name extends string>(name: Name): FamilyNamed<Families, Name> {
    this.connection.checkOpen();
    return this.#familyOf(this.#registry.get(name)) as FamilyNamed<Families, Name>;
  }

  /** In the order of their creation, 'default' first. */
  listFamilies(): string[] {
    this.connection.checkOpen();
    return this.#registry.all().map((schema) => schema.name);
  }

  /** Creates the family if it is missing. An existing one takes on the options, for all who hold it. */
  async openFamily<const Options extends FamilyOptions>(name: string, options?: Options): Promise<FamilyOf<Options>> {
    return this.#openFamily(name, options, false);
  }

  /** Like `openFamily`, but it fails if the family exists. */
  async createFamily<const Options extends FamilyOptions>(name: string, options?: Options): Promise<FamilyOf<Options>> {
    this.#registry.checkMayChange();
    return this.#openFamily(name, options, true);
  }

  /** Deletes the family and all of its data. Writes called earlier finish first. */
  async dropFamily(name: string): Promise<void> {
    this.connection.checkOpen();
    await this.#registry.drop(name);
  }

  /** `getMany` for keys of several families, at one moment and in one batched lookup. */
  async getManyAcross<const Pairs extends readonly (readonly [Family, unknown])[]>(
    pairs: Pairs,
    options?: ReadOptions,
  ): Promise<ValuesOf<Pairs>> {
    const { connection } = this;
    connection.checkOpen();
    checkArgument(pairs, somePairs, 'The keys to get');
    const lookups = pairs.map(([family, key]) => lookupOf(connection, schemaOf(family, connection), key));
    return (await readMany(connection, lookups, snapshotIdOf(connection, options), asValue)) as ValuesOf<Pairs>;
  }

  /** `ingest` for files of several families, all or none. */
  async ingestAcross(pairs: readonly (readonly [Family, readonly string[]])[], options?: IngestOptions): Promise<void> {
    checkArgument(pairs, somePairs, 'The files to ingest');
    const { connection } = this;
    await ingest(
      connection,
      pairs.map(([family, paths]) => [schemaOf(family, connection), paths]),
      options,
    );
  }

  batch(): Batch {
    return new Batch(this.connection);
  }

  snapshot(): Snapshot {
    return new Snapshot(this.connection);
  }

  /** Commits when `body` returns and rolls back when it throws. After a conflict or deadlock it runs `body` again. */
  transaction<T>(body: (transaction: Transaction) => T | Promise<T>, options?: RetryOptions): Promise<T> {
    return runTransaction(this.connection, body, options);
  }

  /** A transaction that you commit or roll back yourself. */
  beginTransaction(options?: TransactionOptions): Transaction {
    return new Transaction(this.connection, checkOptions(options, TRANSACTION_RULES, 'a transaction'));
  }

  /** Writes a database of its own to a new or empty folder. On the same disk, table files are linked, not copied. */
  checkpoint(path: string): Promise<void> {
    return checkpoint(this, path);
  }

  /** Copies families as they are now, with their options, to a database where they are missing or empty. All or none. */
  async copyFamilies(target: Database, names: readonly string[]): Promise<void> {
    this.connection.checkOpen();
    checkArgument(target, aDatabase, 'The target of copyFamilies');
    checkArgument(names, rule('an array of names', Array.isArray), 'The families to copy');
    const schemas = Array.from(new Set(names), (name) => this.#registry.get(name));
    await copyFamilies(this.connection, schemas, target.connection, target.#registry);
  }

  get scenario(): Scenario {
    return this.#registry.tuner.scenario;
  }

  /** Trades reads for writes in all families, until the next call or `close`. Leaving 'bulk-load' compacts them. */
  async setScenario(scenario: Scenario): Promise<void> {
    this.connection.checkOpen();
    this.#registry.checkMayChange();
    checkArgument(scenario, oneOf(...SCENARIOS), 'A scenario');
    await this.#registry.tuner.switchTo(scenario);
  }

  /** Makes a secondary see what the writer has done since, new families too. Open iterators keep their state. */
  async catchUp(): Promise<void> {
    this.connection.checkOpen();
    if (!this.#hooks.catchUp) {
      throw new KvError(
        'KV_UNSUPPORTED',
        `Only a database opened with secondary: true can catch up, unlike ${this.path}`,
      );
    }
    await this.#hooks.catchUp(this.#registry);
  }

  /** Needs the option `statistics: true`. */
  statistics(): Statistics {
    return statisticsOf(this.connection);
  }

  cacheUsage(): Promise<CacheUsage> {
    return cacheUsageOf(this.connection);
  }

  on<Event extends keyof DatabaseEvents>(event: Event, listener: (details: DatabaseEvents[Event]) => void): this {
    this.#events.change('on', event, listener);
    return this;
  }

  once<Event extends keyof DatabaseEvents>(event: Event, listener: (details: DatabaseEvents[Event]) => void): this {
    this.#events.change('once', event, listener);
    return this;
  }

  off<Event extends keyof DatabaseEvents>(event: Event, listener: (details: DatabaseEvents[Event]) => void): this {
    this.#events.change('off', event, listener);
    return this;
  }

  /** For `attach` in a worker thread. The database stays open until every thread has closed it. */
  share(): SharedDatabase {
    const { native, id, path, access } = this.connection;
    this.connection.checkOpen();
    if (access === 'secondary')
      throw new KvError('KV_UNSUPPORTED', 'A secondary cannot be shared: open one per thread');
    return { pid: process.pid, store: native.storeId(id), path, access };
  }

  /** Finishes the writes already called, and ends iterators, snapshots, transactions and compactions. */
  async close(): Promise<void> {
    this.#registry.tuner.stop();
    await this.connection.close().finally(this.#hooks.afterClose);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #openFamily(name: string, options: FamilyOptions | undefined, mustBeNew: boolean): Promise<Family> {
    this.connection.checkOpen();
    checkFamilyName(name);
    return this.#familyOf(await this.#registry.open(name, checkFamilyOptions(name, options), mustBeNew));
  }

  #familyOf(schema: Schema): Family {
    const family = this.#families.get(schema) ?? new Family(this.connection, schema);
    this.#families.set(schema, family);
    return family;
  }
}
