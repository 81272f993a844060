import { MoraineError } from '@moraine/rdf';
import type { OpenSource } from './graph-source.ts';
import type { StoredSource } from './storage/stored-source.ts';
import { StoredGraphReader } from './stored-graph-reader.ts';

/** The graph at one moment, for several reads that must agree. Close it: until then, compaction keeps what it sees. */
export class GraphSnapshot extends StoredGraphReader implements Disposable, AsyncDisposable {
  #state: OpenSource<StoredSource> | undefined;

  /** @internal */
  constructor(state: OpenSource<StoredSource>) {
    super();
    this.#state = state;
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
  protected read(): OpenSource<StoredSource> {
    if (!this.#state) throw new MoraineError('CLOSED', 'the snapshot is closed');
    return { source: this.#state.source, close() {} };
  }
}
