import { MoraineError } from '@moraine/rdf';
import type { Extensions } from '@moraine/sparql';
import { RdfReader, type View } from './rdf-reader.ts';
import { QueryTerms } from './storage/query-terms.ts';
import type { RdfStorage, StoredState } from './storage/rdf-storage.ts';

/** The store at one moment, for several reads that must agree. Close it: until then, compaction keeps what it sees. */
export class RdfSnapshot extends RdfReader implements Disposable, AsyncDisposable {
  readonly #storage: RdfStorage;
  readonly #extensions: Extensions;
  #state: StoredState | undefined;

  /** @internal */
  constructor(storage: RdfStorage, extensions: Extensions) {
    super();
    this.#storage = storage;
    this.#extensions = extensions;
    this.#state = storage.read();
  }

  get size(): number {
    const { counts } = this.#openState().quads;
    return counts.default + counts.named;
  }

  close(): void {
    this.#state?.close();
    this.#state = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.close();
  }

  /** @internal */
  protected view(): View {
    const { quads, dictionary } = this.#openState();
    return {
      quads,
      terms: new QueryTerms(dictionary),
      statistics: this.#storage.statistics,
      extensions: this.#extensions,
      close() {},
    };
  }

  #openState(): StoredState {
    if (!this.#state) throw new MoraineError('CLOSED', 'the snapshot is closed');
    return this.#state;
  }
}
