/** Encoded data. A string stands for its UTF-8 bytes, and is not converted until it is copied to its place. */
export type Bytes = string | Uint8Array;

export const MAX_KEY_BYTES = 2 ** 20;
export const MAX_VALUE_BYTES = 2 ** 28;
export const MAX_BATCH_BYTES = 2 ** 30;

/** In place of a length: there is no such value. */
export const ABSENT = 0xffffffff;

export function byteLength(bytes: Bytes): number {
  return typeof bytes === 'string' ? Buffer.byteLength(bytes) : bytes.length;
}

export function exceeds(bytes: Bytes, limit: number): boolean {
  return bytes.length * 3 > limit && byteLength(bytes) > limit;
}

export function copyOf(bytes: Bytes): Buffer {
  return typeof bytes === 'string' ? Buffer.from(bytes) : Buffer.from(bytes);
}

/** Below this length a loop beats the call into Node. */
const SHORT = 32;
const UNMEASURED = 256;
/** So that a few small entries after a large one do not make the buffer grow again. */
const SPARE_BYTES = 1024;

/** Copies `bytes` to `target`, which must have room, and returns how many they were. */
export function writeBytes(target: Buffer, offset: number, bytes: Bytes): number {
  const { length } = bytes;
  if (typeof bytes !== 'string') {
    target.set(bytes, offset);
    return length;
  }
  if (length > SHORT) return target.write(bytes, offset);
  for (let i = 0; i < length; i++) {
    const code = bytes.charCodeAt(i);
    if (code > 0x7f) return target.write(bytes, offset);
    target[offset + i] = code;
  }
  return length;
}

/** Copies a part of `source` to `target`, which must have room, and returns where it ends there. */
export function copyBytes(source: Buffer, start: number, end: number, target: Buffer, offset: number): number {
  if (end - start > 4 * SHORT) return offset + source.copy(target, offset, start, end);
  let to = offset;
  for (let from = start; from < end; from++) target[to++] = source[from];
  return to;
}

export function readUint32(bytes: Buffer, offset: number): number {
  return (bytes[offset] | (bytes[offset + 1] << 8) | (bytes[offset + 2] << 16) | (bytes[offset + 3] << 24)) >>> 0;
}

/** Without the checks of Buffer's own, which cost more than the write. Returns where it ends. */
export function writeUint32(bytes: Buffer, offset: number, value: number): number {
  bytes[offset] = value;
  bytes[offset + 1] = value >>> 8;
  bytes[offset + 2] = value >>> 16;
  bytes[offset + 3] = value >>> 24;
  return offset + 4;
}

/** Splits bytes that `ByteWriter.sized` wrote. `ABSENT` gives `undefined`. */
export function splitSized(bytes: Buffer): (Buffer | undefined)[] {
  const parts: (Buffer | undefined)[] = [];
  for (let offset = 0; offset < bytes.length; ) {
    const size = bytes.readUInt32LE(offset);
    const start = offset + 4;
    offset = size === ABSENT ? start : start + size;
    if (offset > bytes.length) throw new RangeError('the bytes end early');
    parts.push(size === ABSENT ? undefined : bytes.subarray(start, offset));
  }
  return parts;
}

/** A buffer that grows as it is written. */
export class ByteWriter {
  buffer: Buffer;
  length = 0;

  constructor(capacity = 256) {
    this.buffer = Buffer.allocUnsafe(capacity);
  }

  reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const grown = Buffer.allocUnsafe(Math.max(this.length + more + SPARE_BYTES, this.buffer.length * 2));
    this.buffer.copy(grown, 0, 0, this.length);
    this.buffer = grown;
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  uint32(value: number): void {
    this.reserve(4);
    this.length = writeUint32(this.buffer, this.length, value);
  }

  varint(value: number): void {
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) this.byte((rest & 0x7f) | 0x80);
    this.byte(rest);
  }

  raw(bytes: Bytes): void {
    this.reserve(bytes.length <= SHORT ? SHORT * 3 : byteLength(bytes));
    this.length += writeBytes(this.buffer, this.length, bytes);
  }

  /** The length in 32 bits, then the bytes: the form in which the addon takes and gives byte strings in bulk. */
  sized(bytes: Bytes): void {
    const start = this.length;
    this.uint32(0);
    this.raw(bytes);
    writeUint32(this.buffer, start, this.length - start - 4);
  }

  /** The length as a varint, then the bytes. */
  varsized(bytes: Bytes): void {
    // Most strings have as many bytes as characters, and measuring one costs as much as writing it.
    if (bytes.length <= UNMEASURED) {
      const start = this.length;
      this.varint(bytes.length);
      this.reserve(3 * bytes.length);
      const written = writeBytes(this.buffer, this.length, bytes);
      this.length = written === bytes.length ? this.length + written : start;
      if (written === bytes.length) return;
    }
    const size = byteLength(bytes);
    this.varint(size);
    this.reserve(size);
    this.length += writeBytes(this.buffer, this.length, bytes);
  }

  /** Like `varsized`, without making a view of the part. */
  varsizedPart(source: Buffer, start: number, end: number): void {
    this.varint(end - start);
    this.reserve(end - start);
    this.length = copyBytes(source, start, end, this.buffer, this.length);
  }

  /** A view of what was written. */
  written(): Buffer {
    return this.buffer.subarray(0, this.length);
  }
}
