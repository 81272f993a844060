import { type Bytes, ByteWriter, MAX_BATCH_BYTES, writeUint32 } from './bytes.ts';
import { KvError } from './errors.ts';

/** The tags of RocksDB's records for the default family. */
export const RecordType = { delete: 0x0, put: 0x1, merge: 0x2, singleDelete: 0x7, deleteRange: 0xf } as const;
export type RecordType = (typeof RecordType)[keyof typeof RecordType];

/** The tags of the same records with a family's id after them. */
const WITH_FAMILY: Record<RecordType, number> = { 0: 0x4, 1: 0x5, 2: 0x6, 7: 0x8, 15: 0xe };

/** A key and then its value, as they are stored, somewhere in `bytes`. A `valueEnd` below zero is a deletion. */
export interface StoredEntry {
  bytes: Buffer;
  start: number;
  keyEnd: number;
  valueEnd: number;
}

const COUNT_OFFSET = 8;
const HEADER_BYTES = 12;

/** Writes RocksDB's own batch format, so that any number of changes cross to the addon as one buffer. */
export class BatchEncoder extends ByteWriter {
  count = 0;

  constructor(capacity?: number) {
    super(capacity);
    this.buffer.fill(0, 0, HEADER_BYTES);
    this.clear();
  }

  /** The value of a range deletion is the end of the range. */
  add(type: RecordType, family: number, key: Bytes, value?: Bytes): void {
    const start = this.length;
    this.byte(family === 0 ? type : WITH_FAMILY[type]);
    if (family !== 0) this.varint(family);
    this.varsized(key);
    if (value !== undefined) this.varsized(value);
    if (this.length > MAX_BATCH_BYTES) {
      this.length = start;
      throw new KvError('KV_TOO_LARGE', 'A batch or transaction may hold 1 GiB at most');
    }
    this.truncate(this.length, this.count + 1);
  }

  /** For the default family. */
  addStored({ bytes, start, keyEnd, valueEnd }: StoredEntry): void {
    this.byte(valueEnd < 0 ? RecordType.delete : RecordType.put);
    this.varsizedPart(bytes, start, keyEnd);
    if (valueEnd >= 0) this.varsizedPart(bytes, keyEnd, valueEnd);
    this.truncate(this.length, this.count + 1);
  }

  truncate(length: number, count: number): void {
    this.length = length;
    this.count = count;
    writeUint32(this.buffer, COUNT_OFFSET, count);
  }

  clear(): void {
    this.truncate(HEADER_BYTES, 0);
  }
}

/** Adds a guard: the write that carries it fails if `key` was written after the sequence number `since`. */
export function addGuard(guards: ByteWriter, family: number, key: Bytes, since: number): void {
  guards.uint32(family);
  guards.uint32(since % 2 ** 32);
  guards.uint32(Math.floor(since / 2 ** 32));
  guards.sized(key);
}
