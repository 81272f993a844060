// A table file for an index whose keys have one length and no values.
import { BatchEncoder, RecordType } from './batch-encoder.ts';
import type { Family } from './family.ts';

const NO_VALUE = Buffer.alloc(0);

/** Takes ascending keys in bulk. The addon writes one chunk while the caller makes the next. */
export class SortedKeyWriter {
  keys = 0;
  readonly #family: Family;
  readonly #path: string;
  readonly #id: number;
  readonly #chunk = new BatchEncoder();
  #writing: Promise<unknown> | undefined;

  constructor(family: Family, path: string) {
    const { connection, schema } = family;
    connection.checkOpen(schema);
    this.#family = family;
    this.#path = path;
    this.#id = connection.call(`write ${path} for`, (native, db) => native.openSortedFile(db, schema.id, path));
  }

  async add(keys: Buffer, keyLength: number): Promise<void> {
    for (let at = 0; at < keys.length; at += keyLength)
      this.#chunk.add(RecordType.put, 0, keys.subarray(at, at + keyLength), NO_VALUE);
    this.keys += keys.length / keyLength;
    await this.#send(false);
  }

  /** Call it after at least one key. */
  async finish(): Promise<void> {
    await this.#send(true);
    await this.#writing;
    await this.close();
  }

  async close(): Promise<void> {
    await this.#writing?.catch(() => {});
    this.#family.connection.release('closeSortedFile', this.#id);
  }

  async #send(last: boolean): Promise<void> {
    await this.#writing;
    this.#writing = this.#family.connection.run(`write ${this.#path} for`, (native, db) =>
      native.addToSortedFile(db, this.#id, this.#chunk.written(), last),
    );
    this.#writing.catch(() => {});
    this.#chunk.clear();
  }
}
