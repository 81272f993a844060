// A table file from bytes that are already encoded and sorted.
import type { StoredEntry } from './batch-encoder.ts';
import type { Family } from './family.ts';
import { SortedFileWriter } from './sorted-file.ts';

/** Takes ascending keys in bulk. */
export class SortedKeyWriter {
  readonly #writer: SortedFileWriter;

  constructor({ connection, schema }: Family, path: string) {
    connection.checkOpen(schema);
    this.#writer = new SortedFileWriter(connection, schema, path);
  }

  get keys(): number {
    return this.#writer.entries;
  }

  /** Keys of one length, end to end, without values. */
  async add(bytes: Buffer, keyLength: number): Promise<void> {
    for (let start = 0, keyEnd = keyLength; start < bytes.length; start = keyEnd, keyEnd += keyLength)
      this.#writer.addUnchecked({ bytes, start, keyEnd, valueEnd: keyEnd });
    await this.#writer.send(false);
  }

  /** Each entry is copied before the next is asked for, so they may all be one object. */
  async addEntries(entries: Iterable<StoredEntry>): Promise<void> {
    for (const entry of entries) if (this.#writer.addUnchecked(entry)) await this.#writer.send(false);
  }

  /** Call it after at least one key. */
  async finish(): Promise<void> {
    await this.#writer.send(true);
    await this.close();
  }

  close(): Promise<void> {
    return this.#writer.close();
  }
}
