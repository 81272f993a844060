import type { Batch, Database, Family } from '@moraine/kv';
import type { EventBatch } from '@moraine/rdf';
import { decodeBlock, encodeBlock } from '../log/block.ts';
import type { Arrival, Input } from '../timeline/arrival.ts';

const FAMILY = 'moraine.journal';

type StoredInput =
  Exclude<Input, { type: 'events' }> | (Omit<Extract<Input, { type: 'events' }>, 'batch'> & { block: number });

interface Entry {
  readonly blocks: readonly Buffer[];
  readonly inputs: readonly StoredInput[];
}

/**
 * The input of the registry's running queries, in the order of arrival, for as long as their windows need it.
 * The event log is by time, and retention may cut it; this is what a restart replays.
 */
export class Journal {
  nextSequence = 1;
  /** The streams of the running queries. */
  streams = new Set<string>();
  /** False where the queries are not being run: then a stream's end is only the end of one program's input. */
  notesClosing = true;
  readonly #db: Database;
  #family: Family<number, Entry> | undefined;
  #trimmedTo = 0;

  constructor(db: Database) {
    this.#db = db;
  }

  /** The registry calls it when it has a query. No entry will get a sequence below `atLeast`. */
  async open(atLeast: number): Promise<void> {
    this.#family ??= (await this.#db.openFamily(FAMILY, {
      keyEncoding: 'ordered',
      valueEncoding: 'msgpack',
      bloomBitsPerKey: 0,
    })) as Family<number, Entry>;
    const [last = 0] = this.#family.keys({ reverse: true, limit: 1 });
    this.nextSequence = Math.max(this.nextSequence, last + 1, atLeast);
  }

  keeps(stream: string): boolean {
    return this.streams.has(stream);
  }

  /** Adds an entry to the batch. Call the result once the batch is written. */
  stage(batch: Batch, inputs: readonly Input[]): () => void {
    const kept = inputs.filter(({ type, stream }) => this.keeps(stream) && (type !== 'close' || this.notesClosing));
    if (kept.length === 0 || !this.#family) return () => {};
    const batches = [...new Set(kept.flatMap((input) => (input.type === 'events' ? [input.batch] : [])))];
    const stored = kept.map((input): StoredInput => {
      if (input.type !== 'events') return input;
      const { batch: events, ...rest } = input;
      return { ...rest, block: batches.indexOf(events) };
    });
    batch.put(this.#family, this.nextSequence, { blocks: batches.map(encodeBlock), inputs: stored });
    return () => {
      this.nextSequence++;
    };
  }

  async *read(from: number, before: number): AsyncGenerator<Arrival> {
    for await (const [sequence, { blocks, inputs }] of this.#family?.entries({ gte: from, lt: before }) ?? []) {
      const batches: EventBatch[] = blocks.map(decodeBlock);
      yield {
        sequence,
        inputs: inputs.map((input) => (input.type === 'events' ? { ...input, batch: batches[input.block] } : input)),
      };
    }
  }

  /** Drops the entries before `sequence`, once they are at least `fewest`: many small range deletions would slow reads. */
  trim(batch: Batch, sequence: number, fewest: number): void {
    if (!this.#family || sequence - this.#trimmedTo < fewest) return;
    batch.deleteRange(this.#family, 0, sequence);
    this.#trimmedTo = sequence;
  }
}
