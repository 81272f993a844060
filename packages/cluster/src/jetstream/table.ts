import { MoraineError } from '@moraine/rdf';
import type { KV } from '@nats-io/kv';
import { type Broker, Conflict } from './broker.ts';
import type { Names } from './names.ts';

export interface Row<Value> {
  readonly key: string;
  readonly value: Value;
  readonly revision: number;
}

/** The cluster's key-value bucket, with a copy in memory. Values are JSON. */
export class Table {
  /** Of the newest change that the copy has, by JetStream's clock. */
  time = 0;
  readonly #broker: Broker;
  readonly #names: Names;
  readonly #bucket: KV;
  /** A deleted key keeps its revision, which the next write must name. */
  readonly #rows = new Map<string, Row<unknown>>();
  #revision = 0;
  #reading: Promise<unknown> = Promise.resolve();
  #waiting: Promise<void> | undefined;

  constructor(broker: Broker, names: Names, bucket: KV) {
    this.#broker = broker;
    this.#names = names;
    this.#bucket = bucket;
  }

  get<Value>(key: string): Row<Value | undefined> {
    return (this.#rows.get(key) as Row<Value>) ?? { key, value: undefined, revision: 0 };
  }

  all<Value>(prefix: string): Row<Value>[] {
    return [...this.#rows.values()].filter(({ key, value }) => key.startsWith(prefix) && value) as Row<Value>[];
  }

  /** Brings in the changes that were made before the call. Calls that wait together share one reading. */
  refresh(): Promise<void> {
    this.#waiting ??= this.#reading.then(() => {
      this.#waiting = undefined;
      return this.#readChanges();
    });
    this.#reading = this.#waiting.catch(() => {});
    return this.#waiting;
  }

  /** The copy has it when this resolves. With `revision`, it throws `Conflict` unless the key is still at that one. */
  async write(key: string, value: unknown, revision?: number): Promise<void> {
    const data = Buffer.from(JSON.stringify(value ?? null));
    if (data.length > this.#broker.messageBytes)
      throw new MoraineError(
        'LIMIT_EXCEEDED',
        `a record in the cluster has at most ${this.#broker.messageBytes} bytes`,
      );
    const options = { previousSeq: revision };
    const written = await this.#broker.patiently<unknown>(() =>
      value === undefined ? this.#bucket.delete(key, options) : this.#bucket.put(key, data, options),
    );
    await this.#broker.patiently(async () => {
      await this.refresh();
      if (this.#revision < ((written as number | undefined) ?? 0)) throw new Error('its answers lag');
    });
  }

  /** False if another's write came first. It may also have been this one, whose answer was lost. */
  async replace({ key, revision }: Row<unknown>, value: unknown): Promise<boolean> {
    try {
      await this.write(key, value, revision);
      return true;
    } catch (error) {
      if (!(error instanceof Conflict)) throw error;
      await this.refresh();
      return false;
    }
  }

  async #readChanges(): Promise<void> {
    const { stream, subject: prefix } = this.#names.key('');
    const changes: Row<unknown>[] = [];
    let { time } = this;
    for (;;) {
      const message = await this.#broker.next(stream, '>', (changes.at(-1)?.revision ?? this.#revision) + 1);
      if (!message) break;
      const value = message.data.length > 0 ? JSON.parse(message.data.toString()) : undefined;
      changes.push({ key: message.subject.slice(prefix.length), value, revision: message.sequence });
      time = message.time;
    }
    // All at once: the bucket keeps only a key's last change, so halfway the copy would be of no moment.
    for (const row of changes) this.#rows.set(row.key, row);
    this.#revision = changes.at(-1)?.revision ?? this.#revision;
    this.time = time;
  }
}
