import { ChunkFlag } from './addon.ts';
import { BatchEncoder, RecordType } from './batch-encoder.ts';
import { ByteWriter, readUint32 } from './bytes.ts';
import type { Connection } from './connection.ts';
import { type ChunkSource, isLastChunk, type Scan } from './cursor.ts';
import { sideOf } from './range.ts';
import type { Schema } from './schema.ts';

/** The latest change to a key, linked to the one before it. */
export interface OwnWrite {
  schema: Schema;
  type: RecordType;
  key: Buffer;
  value: Buffer | undefined;
  previous: OwnWrite | undefined;
}

/** Tells keys apart across families, as a string for maps. */
export function nameOf(schema: Schema, key: Buffer): string {
  return `${schema.id}:${key.toString('latin1')}`;
}

/** Whether the result depends on what the database holds: it does if there are only merges. */
export function needsStored(write: OwnWrite | undefined): boolean {
  let base = write;
  while (base?.type === RecordType.merge) base = base.previous;
  return base === undefined;
}

/** The stored bytes that the key will have after `write`, if it has `stored` before the transaction. */
export function applyWrite(connection: Connection, write: OwnWrite | undefined, stored?: Buffer): Buffer | undefined {
  const operands: Buffer[] = [];
  let base = write;
  for (; base?.type === RecordType.merge; base = base.previous) operands.push(base.value as Buffer);
  const existing = base ? base.value : stored;
  if (!write || operands.length === 0) return existing;
  return connection.call('merge in', (native, db) => native.merge(db, write.schema.id, existing, operands.reverse()));
}

/** A transaction's uncommitted changes: as the batch to commit, and by key for its own reads. */
export class TransactionWrites {
  readonly batch = new BatchEncoder();
  readonly #latest = new Map<string, OwnWrite>();
  readonly #log: { name: string; batchLength: number }[] = [];

  get length(): number {
    return this.#log.length;
  }

  get(name: string): OwnWrite | undefined {
    return this.#latest.get(name);
  }

  add(name: string, write: Omit<OwnWrite, 'previous'>): void {
    const batchLength = this.batch.length;
    this.batch.add(write.type, write.schema.id, write.key, write.value);
    this.#log.push({ name, batchLength });
    this.#latest.set(name, { ...write, previous: this.#latest.get(name) });
  }

  truncate(length: number): void {
    for (const { name, batchLength } of this.#log.splice(length).reverse()) {
      const { previous } = this.#latest.get(name) as OwnWrite;
      if (previous) this.#latest.set(name, previous);
      else this.#latest.delete(name);
      this.batch.truncate(batchLength, this.batch.count - 1);
    }
  }

  /** `stored` as it would be with the changes made so far. */
  over(connection: Connection, stored: ChunkSource, { schema, bounds, reverse }: Scan): ChunkSource {
    const direction = reverse ? -1 : 1;
    const writes = [...this.#latest.values()]
      .filter((write) => write.schema === schema && sideOf(write.key, bounds) === 0)
      .sort((a, b) => direction * a.key.compare(b.key));
    return writes.length === 0 ? stored : new Overlay(connection, stored, writes, direction);
  }
}

class Overlay implements ChunkSource {
  readonly #connection: Connection;
  readonly #stored: ChunkSource;
  /** In the order of the scan. */
  readonly #writes: OwnWrite[];
  readonly #direction: number;
  #next = 0;

  constructor(connection: Connection, stored: ChunkSource, writes: OwnWrite[], direction: number) {
    this.#connection = connection;
    this.#stored = stored;
    this.#writes = writes;
    this.#direction = direction;
  }

  async read(wanted: number): Promise<Buffer> {
    return this.#combine(await this.#stored.read(wanted));
  }

  readSync(wanted: number): Buffer {
    return this.#combine(this.#stored.readSync(wanted));
  }

  seek(target: Buffer): void {
    this.#stored.seek(target);
    const next = this.#writes.findIndex((write) => this.#direction * write.key.compare(target) >= 0);
    this.#next = next < 0 ? this.#writes.length : next;
  }

  close(): void {
    this.#stored.close();
  }

  /** Negative if the next own write comes before `key`, and 0 if it is to that key. */
  #order(key: Buffer): number {
    return this.#next < this.#writes.length ? this.#direction * this.#writes[this.#next].key.compare(key) : 1;
  }

  #combine(chunk: Buffer): Buffer {
    const combined = new ByteWriter(chunk.length + 256);
    const addOwn = (stored?: Buffer): void => {
      const write = this.#writes[this.#next++];
      const value = applyWrite(this.#connection, write, stored);
      if (!value) return;
      combined.sized(write.key);
      combined.sized(value);
    };
    for (let offset = 0; offset < chunk.length - 1; ) {
      const keyEnd = offset + 4 + readUint32(chunk, offset);
      const end = keyEnd + 4 + readUint32(chunk, keyEnd);
      const key = chunk.subarray(offset + 4, keyEnd);
      while (this.#order(key) < 0) addOwn();
      if (this.#order(key) === 0) addOwn(chunk.subarray(keyEnd + 4, end));
      else combined.raw(chunk.subarray(offset, end));
      offset = end;
    }
    while (isLastChunk(chunk) && this.#next < this.#writes.length) addOwn();
    combined.byte(isLastChunk(chunk) ? ChunkFlag.last : 0);
    return combined.written();
  }
}
