import { type Rules, rule } from './checks.ts';
import { abandoned, type Connection } from './connection.ts';
import { KvError } from './errors.ts';

/** The state of all families at one moment. Close it when done: until then, compaction keeps what it sees. */
export class Snapshot {
  readonly #connection: Connection;
  readonly #id: number;
  readonly #release: () => void;
  #closed = false;

  /** @internal */
  constructor(connection: Connection) {
    connection.checkOpen();
    if (connection.access === 'secondary') {
      throw new KvError('KV_UNSUPPORTED', 'A secondary has no snapshots. Its state changes only in catchUp().');
    }
    this.#connection = connection;
    this.#id = connection.call('take a snapshot of', (native, db) => native.openSnapshot(db));
    this.#release = connection.own('closeSnapshot', this.#id);
    abandoned.register(this, this.#release, this);
  }

  /** @internal */
  idOn(connection: Connection): number {
    if (connection !== this.#connection) throw new KvError('KV_INVALID_OPTION', 'The snapshot is of another database');
    if (this.#closed) throw new KvError('KV_CLOSED', `The snapshot of ${connection.path} is closed`);
    return this.#id;
  }

  /** Reads and iterators that have already begun go on. */
  close(): void {
    this.#closed = true;
    abandoned.unregister(this);
    this.#release();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.close();
  }
}

export interface ReadOptions {
  snapshot?: Snapshot;
}

export const READ_RULES: Rules<ReadOptions> = { snapshot: rule('a snapshot', (value) => value instanceof Snapshot) };
