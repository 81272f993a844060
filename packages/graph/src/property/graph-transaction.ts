import { MoraineError } from '@moraine/rdf';
import * as edits from './edits.ts';
import type { OpenSource } from './graph-source.ts';
import { checkHeld, pause } from './limits.ts';
import type { Edge, EdgeInput, Vertex, VertexInput } from './model/elements.ts';
import { checkName } from './model/validation.ts';
import type { GraphStorage, Writing } from './storage/graph-storage.ts';
import type { StoredSource } from './storage/stored-source.ts';
import { StoredGraphReader } from './stored-graph-reader.ts';

/** Reads see the graph as it was at the start, with this transaction's writes. A write that throws changes nothing. */
export class GraphTransaction extends StoredGraphReader {
  readonly #storage: GraphStorage;
  readonly #writing: Writing;
  #hasEnded = false;

  private constructor(storage: GraphStorage, writing: Writing) {
    super();
    this.#storage = storage;
    this.#writing = writing;
  }

  /** @internal */
  static async run<Result>(
    storage: GraphStorage,
    writing: Writing,
    body: (transaction: GraphTransaction) => Result | Promise<Result>,
  ): Promise<Result> {
    const transaction = new GraphTransaction(storage, writing);
    try {
      const result = await storage.turns.guard(() => body(transaction));
      // The body may have caught that error, with a vertex half deleted.
      transaction.#checkSize();
      return result;
    } finally {
      transaction.#hasEnded = true;
    }
  }

  async addVertex(vertex: VertexInput = {}): Promise<Vertex> {
    return this.#edit(edits.addVertex(vertex));
  }

  async addEdge(edge: EdgeInput): Promise<Edge> {
    return this.#edit(edits.addEdge(edge));
  }

  async updateVertex(id: string, update: edits.VertexUpdate): Promise<Vertex> {
    return this.#edit(edits.update<Vertex>('vertex', id, update));
  }

  async updateEdge(id: string, update: edits.EdgeUpdate): Promise<Edge> {
    return this.#edit(edits.update<Edge>('edge', id, update));
  }

  async deleteEdge(id: string): Promise<boolean> {
    return this.#edit(edits.deleteEdge(id));
  }

  /** Its edges are held in memory here. The graph's own `deleteVertex` takes any number of them. */
  async deleteVertex(id: string): Promise<boolean> {
    checkName(id, 'an id');
    return this.#edit((editor) => {
      const { source, close } = this.read();
      try {
        const existed = source.has('vertex', id);
        for (const _ of edits.deleteVertex(editor, source, id)) this.#checkSize();
        return existed;
      } finally {
        close();
      }
    });
  }

  /** @internal */
  protected read(): OpenSource<StoredSource> {
    this.#checkOpen();
    this.#writing.editor.settle();
    return this.#storage.read(this.#writing.pending);
  }

  async #edit<Result>(edit: edits.Edit<Result>): Promise<Result> {
    this.#checkOpen();
    this.#checkSize();
    const result = edit(this.#writing.editor);
    await pause();
    return result;
  }

  #checkOpen(): void {
    if (this.#hasEnded) throw new MoraineError('CLOSED', 'the transaction has ended');
  }

  #checkSize(): void {
    checkHeld(this.#writing.pending.changes.size, 'the transaction', "use the graph's load() or deleteVertex()");
  }
}
