import type { Database } from '@moraine/kv';
import { MoraineError } from '@moraine/rdf';
import { PendingChanges, Statistics } from '@moraine/sparql';
import { onePerDatabase } from '../../database.ts';
import { WriterTurns } from '../../writer-turns.ts';
import { commit } from './commit.ts';
import { Dictionary } from './dictionary.ts';
import { createFamilies, existingFamilies, type RdfFamilies, readCounts } from './families.ts';
import { QueryTerms } from './query-terms.ts';
import { StoredQuads } from './stored-quads.ts';

/** The share of the store that may change before the planner samples it again. */
const STALE_SHARE = 0.1;
/** Every read passes all range deletions in the write buffer, and the keys that they cover. A flush drops those keys. */
const CLEARS_PER_FLUSH = 32;

/** The store at one moment. Close it: until then, compaction keeps what it sees. */
export interface StoredState {
  readonly quads: StoredQuads;
  readonly dictionary: Dictionary | undefined;
  close(): void;
}

export interface Writing {
  readonly stored: StoredQuads;
  readonly changes: PendingChanges;
  readonly terms: QueryTerms;
}

export interface Tables {
  readonly families: RdfFamilies;
  readonly dictionary: Dictionary;
}

/** The RDF data of one database. Readers take snapshots; writers take turns. */
export class RdfStorage {
  static readonly of = onePerDatabase(async (db) => new RdfStorage(db));

  readonly db: Database;
  readonly turns = new WriterTurns();
  statistics = new Statistics();
  /** Called after each change. */
  readonly listeners = new Set<() => void>();
  #tables: Tables | undefined;
  #clears = 0;
  #changedSinceSampling = 0;

  private constructor(db: Database) {
    this.db = db;
    readCounts(this.#existingTables()?.families);
  }

  get size(): number {
    const counts = readCounts(this.#existingTables()?.families);
    return counts.default + counts.named;
  }

  read(): StoredState {
    const tables = this.#existingTables();
    // A database that is open only for reading does not change under a reader.
    const snapshot = tables && !this.db.readOnly ? this.db.snapshot() : undefined;
    return {
      quads: new StoredQuads(tables?.families, snapshot),
      dictionary: tables?.dictionary,
      close: () => snapshot?.close(),
    };
  }

  /** Runs `work` when all earlier writers are done. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.db.readOnly) throw new MoraineError('READ_ONLY', `the database ${this.db.path} is open only for reading`);
    return this.turns.take(work);
  }

  /** Call it in turn. What `body` changes is committed if it resolves. */
  async change<Result>(body: (writing: Writing) => Promise<Result>, sync?: boolean): Promise<Result> {
    const tables = this.#existingTables();
    const stored = new StoredQuads(tables?.families, undefined);
    const changes = new PendingChanges(stored);
    const terms = new QueryTerms(tables?.dictionary);
    const result = await body({ stored, changes, terms });
    const changed = changes.added.quads.size + changes.removed.quads.size;
    const hasCleared = changes.cleared.default || changes.cleared.named;
    if (changed > 0 || hasCleared || changes.graphs.size > 0) {
      const { counts } = stored;
      const { families, dictionary } = await this.tables();
      await commit(this.db, families, dictionary, { changes, terms, counts, sync });
      this.noteChange(hasCleared ? Number.POSITIVE_INFINITY : changed, counts.default + counts.named);
      // The change stands even if this fails.
      if (hasCleared && ++this.#clears % CLEARS_PER_FLUSH === 0) await families.quads.flush().catch(() => {});
    }
    return result;
  }

  /** Call it in turn. */
  async tables(): Promise<Tables> {
    if (!this.#existingTables()) await createFamilies(this.db);
    return this.#existingTables() as Tables;
  }

  noteChange(changedQuads: number, sizeBefore: number): void {
    this.#changedSinceSampling += changedQuads;
    if (this.#changedSinceSampling > STALE_SHARE * sizeBefore) {
      this.statistics = new Statistics();
      this.#changedSinceSampling = 0;
    }
    for (const listener of this.listeners) listener();
  }

  #existingTables(): Tables | undefined {
    if (this.#tables) return this.#tables;
    const families = existingFamilies(this.db);
    this.#tables = families && { families, dictionary: new Dictionary(families) };
    return this.#tables;
  }
}
