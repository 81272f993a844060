import type { Batch, Database } from '@moraine/kv';
import { MoraineError } from '@moraine/rdf';
import { onePerDatabase } from '../../database.ts';
import { WriterTurns } from '../../writer-turns.ts';
import type { OpenSource } from '../graph-source.ts';
import type { GraphChange } from '../model/elements.ts';
import { checkElement } from '../model/validation.ts';
import { openRdfView, type RdfView } from '../view/view-quads.ts';
import { AdjacencyCache } from './adjacency-cache.ts';
import { Editor } from './editor.ts';
import { createFamilies, existingFamilies, familyOf, type GraphFamilies, NO_KEYS, storedKeys } from './keyspace.ts';
import { decodeHeader, HEADER_KEY } from './layout.ts';
import { PendingKeys } from './pending-keys.ts';
import { StoredSource } from './stored-source.ts';
import { Audience, type Subscriber } from './subscriptions.ts';

/** An ordinary write in progress. Its editor sees its own changes. */
export interface Writing {
  readonly editor: Editor;
  readonly pending: PendingKeys;
}

/** The property graph of one database. Readers take snapshots; writers take turns. */
export class GraphStorage {
  static readonly of = onePerDatabase(async (db) => new GraphStorage(db));

  readonly db: Database;
  readonly turns = new WriterTurns();
  /** Called after each commit. */
  readonly listeners = new Set<() => void>();
  readonly #subscribers = new Set<Subscriber>();
  #families: GraphFamilies | undefined;
  #cache = new AdjacencyCache(0);

  private constructor(db: Database) {
    this.db = db;
    decodeHeader(this.latest().keyspace.get(HEADER_KEY));
  }

  /** Whether anything was ever written. */
  get exists(): boolean {
    return this.#existingFamilies() !== undefined;
  }

  /** The graph at this moment. Close it: until then, compaction keeps what it sees. */
  read(pending?: PendingKeys): OpenSource<StoredSource> {
    const families = this.#existingFamilies();
    // A database that is open only for reading does not change under a reader.
    const snapshot = families && !this.db.readOnly ? this.db.snapshot() : undefined;
    const stored = families ? storedKeys(families, snapshot) : NO_KEYS;
    const source = pending
      ? new StoredSource(pending.frozenOver(stored))
      : new StoredSource(stored, (revision) => this.#cacheAt(revision));
    return { source, close: () => snapshot?.close() };
  }

  /** Like `read`, as RDF. */
  readRdf(): RdfView {
    return openRdfView(this.read());
  }

  /** Tells of every write whose turn begins from now on, until the returned function is called. */
  subscribe(subscriber: Subscriber): () => void {
    this.#subscribers.add(subscriber);
    return () => void this.#subscribers.delete(subscriber);
  }

  /** Runs `work` when all earlier writers are done. The methods below are for that time. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.db.readOnly) throw new MoraineError('READ_ONLY', `the database ${this.db.path} is open only for reading`);
    return this.turns.take(work);
  }

  latest(): StoredSource {
    const families = this.#existingFamilies();
    return new StoredSource(families ? storedKeys(families, undefined) : NO_KEYS);
  }

  async families(): Promise<GraphFamilies> {
    return this.#existingFamilies() ?? createFamilies(this.db);
  }

  audience(): Audience {
    return new Audience(this.#subscribers);
  }

  /** What `body` changes is committed as one batch if it resolves. */
  async change<Result>(body: (writing: Writing) => Result | Promise<Result>, sync?: boolean): Promise<Result> {
    const audience = this.audience();
    const changes: GraphChange[] = [];
    const pending = new PendingKeys(this.latest().keyspace);
    // The writer gets the same element back, and may change it.
    const onChange = audience.isEmpty ? undefined : (change: GraphChange) => void changes.push(copyOf(change));
    const editor = new Editor(new StoredSource(pending), pending, onChange);
    const result = await body({ editor, pending });
    editor.settle();
    if (pending.changes.size === 0) return result;
    await (await this.batchOf(pending.changes.entries())).write({ sync });
    this.noteCommit();
    if (changes.length > 0) await audience.tell([changes]);
    return result;
  }

  async batchOf(changes: Iterable<readonly [key: string, value: string | null | undefined]>): Promise<Batch> {
    const families = await this.families();
    const batch = this.db.batch();
    for (const [key, value] of changes) {
      if (typeof value === 'string') batch.put(familyOf(families, key), key, value);
      else batch.delete(familyOf(families, key), key);
    }
    return batch;
  }

  noteCommit(): void {
    for (const listener of this.listeners) listener();
  }

  /** None for a reader of an older state. */
  #cacheAt(revision: number): AdjacencyCache | undefined {
    if (revision > this.#cache.revision) this.#cache = new AdjacencyCache(revision);
    return revision === this.#cache.revision ? this.#cache : undefined;
  }

  #existingFamilies(): GraphFamilies | undefined {
    this.#families ??= existingFamilies(this.db);
    return this.#families;
  }
}

function copyOf(change: GraphChange): GraphChange {
  return { ...change, element: checkElement(change.element) } as GraphChange;
}
