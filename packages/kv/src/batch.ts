import { BatchEncoder, RecordType } from './batch-encoder.ts';
import { encodeChange, TTL_RULES, type TtlOption } from './changes.ts';
import { checkOptions } from './checks.ts';
import type { Connection } from './connection.ts';
import { KvError } from './errors.ts';
import { type Family, schemaOf } from './family.ts';
import type { Input } from './family-options.ts';
import { WRITE_RULES, type WriteOptions } from './write-queue.ts';

export function lastSavePoint<T>(savePoints: T[]): T {
  if (savePoints.length === 0) throw new KvError('KV_INVALID_ARGUMENT', 'No save point is set');
  return savePoints.pop() as T;
}

/** Changes to any families, applied all or not at all. It is plain memory, and needs no closing. */
export class Batch {
  readonly #connection: Connection;
  readonly #encoder = new BatchEncoder(1024);
  #savePoints: [length: number, count: number][] = [];

  /** @internal */
  constructor(connection: Connection) {
    connection.checkWritable();
    this.#connection = connection;
  }

  /** How many changes it holds. */
  get length(): number {
    return this.#encoder.count;
  }

  get byteLength(): number {
    return this.#encoder.length;
  }

  put<K, V>(family: Family<K, V>, key: Input<K>, value: Input<V>, options?: TtlOption): this {
    return this.#add(RecordType.put, family, key, value, options);
  }

  merge<K, V>(family: Family<K, V>, key: Input<K>, operand: Input<V>, options?: TtlOption): this {
    return this.#add(RecordType.merge, family, key, operand, options);
  }

  delete<K, V>(family: Family<K, V>, key: Input<K>): this {
    return this.#add(RecordType.delete, family, key);
  }

  singleDelete<K, V>(family: Family<K, V>, key: Input<K>): this {
    return this.#add(RecordType.singleDelete, family, key);
  }

  deleteRange<K, V>(family: Family<K, V>, from: Input<K>, to: Input<K>): this {
    return this.#add(RecordType.deleteRange, family, from, to);
  }

  /** Save points nest. */
  savePoint(): this {
    this.#savePoints.push([this.#encoder.length, this.#encoder.count]);
    return this;
  }

  /** Undoes the changes since the latest save point, and removes it. */
  rollbackToSavePoint(): this {
    this.#encoder.truncate(...lastSavePoint(this.#savePoints));
    return this;
  }

  /** Removes the latest save point, and keeps the changes. */
  popSavePoint(): this {
    lastSavePoint(this.#savePoints);
    return this;
  }

  clear(): this {
    this.#encoder.clear();
    this.#savePoints = [];
    return this;
  }

  /** Applies the changes. The batch keeps them, and may be cleared and filled again at once. */
  async write(options?: WriteOptions): Promise<void> {
    this.#connection.checkWritable();
    await this.#connection.queue.write(this.#encoder, checkOptions(options, WRITE_RULES, 'a write'));
  }

  #add(type: RecordType, family: unknown, key: unknown, value?: unknown, options?: TtlOption): this {
    const schema = schemaOf(family, this.#connection);
    const change = encodeChange(schema, type, key, value, checkOptions(options, TTL_RULES, 'a change').ttl);
    this.#encoder.add(type, schema.id, change.key, change.value);
    return this;
  }
}
