import { MoraineError } from '@moraine/rdf';
import {
  Control,
  DEFAULT_GRAPH,
  type Extensions,
  type PendingChanges,
  PreparedUpdate,
  type QuadSource,
  type QueryOptions,
  quadsOfBatch,
  type Statistics,
} from '@moraine/sparql';
import { packQuads, type Quads } from './arguments.ts';
import { RdfReader, type View } from './rdf-reader.ts';
import type { Writing } from './storage/rdf-storage.ts';

/** Changes that are stored together or not at all. Its reads see its own writes; finish a read before the next write. */
export class RdfTransaction extends RdfReader {
  readonly #writing: Writing;
  readonly #statistics: Statistics;
  readonly #extensions: Extensions;
  /** Counts writes, so that a read can tell that its data has moved. */
  #version = 0;
  #lastWrite: Promise<unknown> = Promise.resolve();
  #failure: { error: unknown } | undefined;
  #hasEnded = false;

  /** @internal */
  constructor(writing: Writing, statistics: Statistics, extensions: Extensions) {
    super();
    this.#writing = writing;
    this.#statistics = statistics;
    this.#extensions = extensions;
  }

  get size(): number {
    this.#checkOpen();
    const { stored, changes } = this.#writing;
    const kept =
      (changes.cleared.default ? 0 : stored.counts.default) + (changes.cleared.named ? 0 : stored.counts.named);
    return kept + changes.added.quads.size - changes.removed.quads.size;
  }

  async add(quads: Quads): Promise<void> {
    const batch = packQuads(quads);
    await this.#write((changes) => changes.add(quadsOfBatch(batch, this.#writing.terms, DEFAULT_GRAPH)));
  }

  async delete(quads: Quads): Promise<void> {
    const batch = packQuads(quads);
    await this.#write((changes) => changes.delete(quadsOfBatch(batch, this.#writing.terms, DEFAULT_GRAPH)));
  }

  /** If it fails after it has begun to run, so does the whole transaction. */
  async update(sparql: string, options?: QueryOptions): Promise<void> {
    const control = new Control(options);
    const update = new PreparedUpdate(sparql, this.#extensions, control);
    const { terms } = this.#writing;
    await this.#write((quads) => {
      terms.budget = control.budget;
      return update.run({ quads, terms, statistics: this.#statistics, extensions: this.#extensions });
    });
  }

  /** @internal Waits for writes that were not awaited, and throws if any write failed. */
  async end(): Promise<void> {
    this.#hasEnded = true;
    await this.#lastWrite;
    if (this.#failure) throw this.#failure.error;
  }

  /** @internal */
  protected view(): View {
    this.#checkOpen();
    const { changes, terms } = this.#writing;
    const version = this.#version;
    const checkUnchanged = (): void => {
      this.#checkOpen();
      if (version !== this.#version)
        throw new MoraineError(
          'INVALID_ARGUMENT',
          'the transaction was written to during this read; collect the results first',
        );
    };
    const quads: QuadSource = {
      *match(shape, probes) {
        checkUnchanged();
        for (const rows of changes.match(shape, probes)) {
          yield rows;
          checkUnchanged();
        }
      },
      estimate: (shape, probe) => changes.estimate(shape, probe),
      namedGraphs: () => changes.namedGraphs(),
      hasGraph: (graph) => changes.hasGraph(graph),
    };
    return { quads, terms, statistics: this.#statistics, extensions: this.#extensions, close() {} };
  }

  #write(change: (changes: PendingChanges) => void | Promise<void>): Promise<void> {
    this.#checkOpen();
    const written = this.#lastWrite.then(() => {
      this.#version++;
      this.#writing.terms.budget = undefined;
      return change(this.#writing.changes);
    });
    this.#lastWrite = written.catch((error) => {
      this.#failure ??= { error };
    });
    return written;
  }

  #checkOpen(): void {
    if (this.#hasEnded) throw new MoraineError('CLOSED', 'the transaction has ended');
  }
}
