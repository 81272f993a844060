import type { Database } from '@moraine/kv';
import { MoraineError } from '@moraine/rdf';
import { checkOptionNames } from '@moraine/rdf/internal';
import { type DatabaseUse, useDatabase } from '../database.ts';
import { type BulkOptions, BulkWrite } from './bulk/bulk-write.ts';
import { batchesOfInputs, type ElementInputs } from './bulk/incoming.ts';
import { type Incoming, type LoadCounts, Loader } from './bulk/loader.ts';
import { buildIndex, declareType, dropIndex, dropType } from './bulk/schema-changes.ts';
import { BULK_SIZES } from './bulk/workspace.ts';
import * as edits from './edits.ts';
import { type GraphFile, type GraphFileOptions, readGraphFiles } from './files/read-files.ts';
import { GraphSnapshot } from './graph-snapshot.ts';
import type { OpenSource } from './graph-source.ts';
import { GraphTransaction } from './graph-transaction.ts';
import type { Abortable } from './limits.ts';
import type { Edge, EdgeInput, Vertex, VertexInput } from './model/elements.ts';
import * as schema from './model/schema.ts';
import { checkName, invalid } from './model/validation.ts';
import { GraphStorage, type Writing } from './storage/graph-storage.ts';
import type { StoredSource } from './storage/stored-source.ts';
import { StoredGraphReader } from './stored-graph-reader.ts';

export interface GraphWriteOptions {
  /** A write that resolved survives the process being killed; with this, also a power cut. */
  sync?: boolean;
}

export interface GraphLoadOptions extends GraphWriteOptions, Abortable {
  onProgress?: (counts: LoadCounts) => void;
}

/** A persistent property graph. Every write is atomic, and writes apply in the order of their calls. */
export class PropertyGraph extends StoredGraphReader implements AsyncDisposable {
  /** @internal */
  bulkSizes = BULK_SIZES;
  readonly #use: DatabaseUse;
  readonly #storage: GraphStorage;
  #closing: Promise<void> | undefined;

  private constructor(use: DatabaseUse, storage: GraphStorage) {
    super();
    this.#use = use;
    this.#storage = storage;
  }

  /** Takes a path; an open database, which stays the caller's to close; or nothing, for a graph that is gone once closed. */
  static open(database?: string | Database): Promise<PropertyGraph> {
    return useDatabase(database, async (use) => new PropertyGraph(use, await GraphStorage.of(use.db)));
  }

  /** @internal */
  static storageOf(graph: PropertyGraph): GraphStorage {
    return graph.#openStorage();
  }

  /** Throws `ID_EXISTS` if its id is taken. */
  async addVertex(vertex: VertexInput = {}, options?: GraphWriteOptions): Promise<Vertex> {
    return this.#edit(edits.addVertex(vertex), options);
  }

  /** Throws `NO_SUCH_VERTEX` unless both ends exist. */
  async addEdge(edge: EdgeInput, options?: GraphWriteOptions): Promise<Edge> {
    return this.#edit(edits.addEdge(edge), options);
  }

  /** Resolves to the vertex as it then is. */
  async updateVertex(id: string, update: edits.VertexUpdate, options?: GraphWriteOptions): Promise<Vertex> {
    return this.#edit(edits.update<Vertex>('vertex', id, update), options);
  }

  async updateEdge(id: string, update: edits.EdgeUpdate, options?: GraphWriteOptions): Promise<Edge> {
    return this.#edit(edits.update<Edge>('edge', id, update), options);
  }

  /** Resolves to whether it was there. */
  async deleteEdge(id: string, options?: GraphWriteOptions): Promise<boolean> {
    return this.#edit(edits.deleteEdge(id), options);
  }

  /** Deletes its edges too, however many, in one step and in bounded memory. Resolves to whether it was there. */
  async deleteVertex(id: string, options: GraphWriteOptions = {}): Promise<boolean> {
    checkName(id, 'an id');
    checkOptionNames(options, ['sync']);
    // Nobody plans for a deletion as for a load, so it takes less memory.
    const sizes = { ...this.bulkSizes, runBytes: this.bulkSizes.runBytes / 8 };
    return this.#bulk({ ...options, sizes }, async (bulk) => {
      const { editor } = bulk;
      for (const _ of edits.deleteVertex(editor, editor.source, id)) await bulk.makeRoom();
      return editor.source.has('vertex', id);
    });
  }

  /** Commits when `body` returns, and rolls back when it throws. Other writers wait meanwhile; readers do not. */
  async transaction<Result>(
    body: (transaction: GraphTransaction) => Result | Promise<Result>,
    options?: GraphWriteOptions,
  ): Promise<Result> {
    if (typeof body !== 'function') throw invalid("a transaction's body", 'a function', body);
    return this.#change((writing) => GraphTransaction.run(this.#storage, writing, body), options);
  }

  /** Adds any number of new vertices and edges, in any order: all of them, or none. */
  async load(elements: ElementInputs, options: GraphLoadOptions = {}): Promise<LoadCounts> {
    checkOptionNames(options, ['sync', 'signal', 'onProgress']);
    return this.#load(batchesOfInputs(elements), options);
  }

  /** Like `load`, from files of CSV or JSON. */
  async loadFiles(files: readonly (string | GraphFile)[], options: GraphFileOptions = {}): Promise<LoadCounts> {
    return this.#load(
      readGraphFiles(files, options, () => this.stats()),
      { signal: options.signal, sync: true },
    );
  }

  /** Builds it from the elements that are there, while other writers wait. An equal index is no error. */
  async createIndex(definition: schema.IndexDefinition, options: Abortable = {}): Promise<void> {
    const index = schema.checkIndex(definition);
    checkOptionNames(options, ['signal']);
    return this.#bulk(options, (bulk) => buildIndex(bulk, index));
  }

  /** Resolves to whether there was one. */
  async dropIndex(index: schema.PropertyScope): Promise<boolean> {
    const scope = schema.checkScope(index, 'an index', 'unique');
    return this.#openStorage().inTurn(() => dropIndex(this.#storage, scope));
  }

  /** From now on the property, where an element has it, must be of this type. The elements that are there are checked. */
  async declareType(declaration: schema.TypeDeclaration): Promise<void> {
    const checked = schema.checkDeclaration(declaration);
    return this.#openStorage().inTurn(() => declareType(this.#storage, checked));
  }

  /** Resolves to whether a type was declared. */
  async dropType(declaration: schema.PropertyScope): Promise<boolean> {
    const scope = schema.checkScope(declaration, 'a declaration', 'type');
    return this.#openStorage().inTurn(() => dropType(this.#storage, scope));
  }

  snapshot(): GraphSnapshot {
    return new GraphSnapshot(this.read());
  }

  /** Finishes the writes that were already called. */
  async close(): Promise<void> {
    this.#storage.turns.checkMayWait();
    this.#closing ??= this.#storage.turns.settled().then(() => this.#use.release());
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  protected read(): OpenSource<StoredSource> {
    return this.#openStorage().read();
  }

  #edit<Result>(edit: edits.Edit<Result>, options?: GraphWriteOptions): Promise<Result> {
    return this.#change(({ editor }) => edit(editor), options);
  }

  #change<Result>(
    body: (writing: Writing) => Result | Promise<Result>,
    options: GraphWriteOptions = {},
  ): Promise<Result> {
    checkOptionNames(options, ['sync']);
    return this.#openStorage().inTurn(() => this.#storage.change(body, options.sync));
  }

  #bulk<Result>(options: Partial<BulkOptions>, body: (bulk: BulkWrite) => Promise<Result>): Promise<Result> {
    return this.#openStorage().inTurn(() => BulkWrite.run(this.#storage, { sizes: this.bulkSizes, ...options }, body));
  }

  #load(batches: AsyncIterable<readonly Incoming[]>, options: GraphLoadOptions): Promise<LoadCounts> {
    const { turns } = this.#storage;
    return this.#bulk(options, (bulk) => turns.guard(() => new Loader(bulk).load(batches, options.onProgress)));
  }

  #openStorage(): GraphStorage {
    if (this.#closing) throw new MoraineError('CLOSED', 'the graph is closed');
    return this.#storage;
  }
}

/** What the stream package listens to, subscribes to and reads as RDF. */
export function storageOf(graph: PropertyGraph): GraphStorage {
  return PropertyGraph.storageOf(graph);
}
