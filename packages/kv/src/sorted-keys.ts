// A table file for an index whose keys have one length and no values.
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

  async add(keys: Buffer, keyLength: number): Promise<void> {
    this.#writer.addKeys(keys, keyLength);
    await this.#writer.send(false);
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
