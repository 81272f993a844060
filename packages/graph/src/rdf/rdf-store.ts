import type { Database } from '@moraine/kv';
import { MoraineError } from '@moraine/rdf';
import { checkOptionNames, termFromText } from '@moraine/rdf/internal';
import {
  Control,
  type CustomAggregate,
  type CustomFunction,
  DEFAULT_GRAPH,
  Extensions,
  PreparedUpdate,
  type QueryOptions,
  quadsOfBatch,
} from '@moraine/sparql';
import type * as RDF from '@rdfjs/types';
import { type DatabaseUse, useDatabase } from '../database.ts';
import { type GraphName, graphText, matchFilter, packQuads, type QuadFilter, type Quads } from './arguments.ts';
import type { PlacedBatch } from './load/bulk-load.ts';
import { type Content, type LoadOptions, readDocuments, sourceOfContent } from './load/documents.ts';
import { loadBatches } from './load/load.ts';
import { LOAD_SIZES } from './load/workspace.ts';
import { RdfReader, type View } from './rdf-reader.ts';
import { RdfSnapshot } from './rdf-snapshot.ts';
import { RdfTransaction } from './rdf-transaction.ts';
import { asCompletion, batchesOfStream, type Completion, quadsOfStream } from './rdfjs-events.ts';
import { QueryTerms } from './storage/query-terms.ts';
import { RdfStorage, type Writing } from './storage/rdf-storage.ts';

export interface RdfWriteOptions {
  /** A write that resolved survives the process being killed; with this, also a power cut. */
  sync?: boolean;
}

/** A persistent RDF dataset with SPARQL 1.1. Every write is atomic, and writes apply in the order of their calls. */
export class RdfStore extends RdfReader implements RDF.Store, AsyncDisposable {
  /** @internal */
  loadSizes = LOAD_SIZES;
  readonly #use: DatabaseUse;
  readonly #storage: RdfStorage;
  readonly #extensions = new Extensions();
  #closing: Promise<void> | undefined;

  private constructor(use: DatabaseUse, storage: RdfStorage) {
    super();
    this.#use = use;
    this.#storage = storage;
  }

  /** Takes a path; an open database, which stays the caller's to close; or nothing, for a store that is gone once closed. */
  static open(database?: string | Database): Promise<RdfStore> {
    return useDatabase(database, async (use) => new RdfStore(use, await RdfStorage.of(use.db)));
  }

  get size(): number {
    return this.#openStorage().size;
  }

  /** Adds one quad or many. One that is there already is no error. */
  async add(quads: Quads, options?: RdfWriteOptions): Promise<void> {
    const batch = packQuads(quads);
    await this.#change(({ changes, terms }) => changes.add(quadsOfBatch(batch, terms, DEFAULT_GRAPH)), options);
  }

  /** Deletes one quad or many. One that is not there is no error. */
  async delete(quads: Quads, options?: RdfWriteOptions): Promise<void> {
    const batch = packQuads(quads);
    await this.#change(({ changes, terms }) => changes.delete(quadsOfBatch(batch, terms, DEFAULT_GRAPH)), options);
  }

  /** Runs a SPARQL update: all of its operations, or none. */
  async update(sparql: string, options: QueryOptions & RdfWriteOptions = {}): Promise<void> {
    const { sync, ...queryOptions } = options;
    const control = new Control(queryOptions);
    const extensions = this.#extensions;
    const update = new PreparedUpdate(sparql, extensions, control);
    await this.#change(
      ({ changes, terms }) => {
        terms.budget = control.budget;
        return update.run({ quads: changes, terms, statistics: this.#storage.statistics, extensions });
      },
      { sync },
    );
  }

  /** Commits when `body` returns, and rolls back when it throws. Other writers wait meanwhile; readers do not. */
  async transaction<Result>(
    body: (transaction: RdfTransaction) => Result | Promise<Result>,
    options?: RdfWriteOptions,
  ): Promise<Result> {
    return this.#change(async (writing) => {
      const transaction = new RdfTransaction(writing, this.#storage.statistics, this.#extensions);
      try {
        return await this.#storage.turns.guard(() => body(transaction));
      } finally {
        await transaction.end();
      }
    }, options);
  }

  /** Adds a document of any size, gzipped or not, whole or not at all. Resolves to the number of quads that were new. */
  async load(content: Content, options: LoadOptions = {}): Promise<number> {
    return this.#load(readDocuments([sourceOfContent(content)], options), options.signal);
  }

  /** Like `load`, for one file or several: all of them, or none. */
  async loadFile(paths: string | readonly string[], options: LoadOptions = {}): Promise<number> {
    return this.#load(readDocuments([paths].flat(), options), options.signal);
  }

  snapshot(): RdfSnapshot {
    return new RdfSnapshot(this.#openStorage(), this.#extensions);
  }

  /** Lets this store's queries call `<iri>(…)`. */
  registerFunction(iri: string, body: CustomFunction): void {
    this.#extensions.addFunction(iri, body);
  }

  /** Lets this store's queries use `<iri>(?x)` as they use `SUM(?x)`. */
  registerAggregate(iri: string, create: CustomAggregate): void {
    this.#extensions.addAggregate(iri, create);
  }

  /** RDF/JS: adds a stream's quads, all or none. Blank nodes keep their labels. */
  import(stream: RDF.Stream): Completion {
    return asCompletion(() => this.#load(batchesOfStream(stream)));
  }

  /** RDF/JS: deletes a stream's quads, all or none. */
  remove(stream: RDF.Stream): Completion {
    return asCompletion(async () => {
      const quads: RDF.Quad[] = [];
      for await (const quad of quadsOfStream(stream)) quads.push(quad);
      await this.delete(quads);
    });
  }

  /** RDF/JS: deletes the quads that `match` would give. */
  removeMatches(...filter: QuadFilter): Completion {
    return asCompletion(() => this.#change((writing) => deleteMatches(writing, filter)));
  }

  /** RDF/JS: deletes a graph with its quads. */
  deleteGraph(graph: GraphName): Completion {
    return asCompletion(() => {
      const text = graphText(graph);
      return this.#change(async (writing) => {
        if (!text) return writing.changes.clearAll('default');
        await deleteMatches(writing, [null, null, null, termFromText(text)]);
        writing.changes.graphs.set(writing.terms.idOf(text), false);
      });
    });
  }

  /** Finishes the writes that were already called. */
  close(): Promise<void> {
    this.#closing ??= this.#storage.turns.settled().then(() => this.#use.release());
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  protected view(): View {
    const storage = this.#openStorage();
    const { quads, dictionary, close } = storage.read();
    return {
      quads,
      terms: new QueryTerms(dictionary),
      statistics: storage.statistics,
      extensions: this.#extensions,
      close,
    };
  }

  #change<Result>(
    body: (writing: Writing) => Result | Promise<Result>,
    options: RdfWriteOptions = {},
  ): Promise<Result> {
    checkOptionNames(options, ['sync']);
    const storage = this.#openStorage();
    return storage.inTurn(() => storage.change(async (writing) => body(writing), options.sync));
  }

  #load(batches: AsyncGenerator<PlacedBatch>, signal?: AbortSignal): Promise<number> {
    const storage = this.#openStorage();
    return storage.inTurn(() => loadBatches(storage, batches, this.loadSizes, signal));
  }

  #openStorage(): RdfStorage {
    if (this.#closing) throw new MoraineError('CLOSED', 'the store is closed');
    return this.#storage;
  }
}

async function deleteMatches({ stored, changes, terms }: Writing, filter: QuadFilter): Promise<void> {
  for await (const quads of new Control().pace(matchFilter(stored, terms, filter))) changes.delete(quads);
}
