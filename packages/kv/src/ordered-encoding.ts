// Keys whose bytes sort as their values do. docs/formats/kv-ordered-keys.md specifies them.
import { isUtf8 } from 'node:buffer';
import { isDate, isUint8Array } from 'node:util/types';
import { ByteWriter } from './bytes.ts';
import { show } from './checks.ts';

/** Sorts by type, in the order listed here, and then by value. Arrays sort element by element. */
export type OrderedKey = null | boolean | number | bigint | Date | Uint8Array | string | readonly OrderedKey[];

const Tag = {
  end: 0x00,
  null: 0x10,
  false: 0x11,
  true: 0x12,
  number: 0x13,
  negativeBigint: 0x14,
  bigint: 0x15,
  date: 0x16,
  bytes: 0x17,
  string: 0x18,
  array: 0x19,
} as const;

const ESCAPE = 0x01;
const MAX_DEPTH = 32;
const MAX_BIGINT_BYTES = 255;

function invert(bytes: Buffer, start: number, end: number): void {
  for (let i = start; i < end; i++) bytes[i] = ~bytes[i];
}

function writeNumber(writer: ByteWriter, tag: number, value: number): void {
  if (Number.isNaN(value)) throw new TypeError('NaN and invalid dates have no place in the order');
  writer.byte(tag);
  writer.reserve(8);
  const start = writer.length;
  // Adding 0 turns -0 into 0.
  writer.length = writer.buffer.writeDoubleBE(value + 0, start);
  if (value < 0) invert(writer.buffer, start, writer.length);
  else writer.buffer[start] |= 0x80;
}

function writeBigint(writer: ByteWriter, value: bigint): void {
  const hex = (value < 0n ? -value : value).toString(16);
  const magnitude = Buffer.from(hex.length % 2 ? `0${hex}` : hex, 'hex');
  if (magnitude.length > MAX_BIGINT_BYTES) throw new RangeError(`a bigint may have ${MAX_BIGINT_BYTES} bytes at most`);
  writer.byte(value < 0n ? Tag.negativeBigint : Tag.bigint);
  const start = writer.length;
  writer.byte(magnitude.length);
  writer.raw(magnitude);
  if (value < 0n) invert(writer.buffer, start, writer.length);
}

function writeEscaped(writer: ByteWriter, tag: number, bytes: Uint8Array): void {
  writer.byte(tag);
  for (const byte of bytes) {
    if (byte <= ESCAPE) writer.byte(ESCAPE);
    writer.byte(byte <= ESCAPE ? byte + 1 : byte);
  }
  writer.byte(Tag.end);
}

function writeString(writer: ByteWriter, value: string): void {
  if (!value.isWellFormed()) throw new TypeError(`${show(value)} has a lone surrogate`);
  if (value.includes('\x00') || value.includes('\x01')) {
    writeEscaped(writer, Tag.string, Buffer.from(value));
    return;
  }
  writer.byte(Tag.string);
  writer.raw(value);
  writer.byte(Tag.end);
}

function writeArray(writer: ByteWriter, elements: unknown[], depth: number): void {
  if (depth === MAX_DEPTH) throw new RangeError(`arrays may nest ${MAX_DEPTH} deep at most`);
  writer.byte(Tag.array);
  for (const element of elements) write(writer, element, depth + 1);
  writer.byte(Tag.end);
}

function write(writer: ByteWriter, value: unknown, depth: number): void {
  if (typeof value === 'string') writeString(writer, value);
  else if (typeof value === 'number') writeNumber(writer, Tag.number, value);
  else if (typeof value === 'bigint') writeBigint(writer, value);
  else if (typeof value === 'boolean') writer.byte(value ? Tag.true : Tag.false);
  else if (value === null) writer.byte(Tag.null);
  else if (Array.isArray(value)) writeArray(writer, value, depth);
  else if (isUint8Array(value)) writeEscaped(writer, Tag.bytes, value);
  else if (isDate(value)) writeNumber(writer, Tag.date, value.getTime());
  else
    throw new TypeError(`expected null, a boolean, number, bigint, date, bytes, string or array, not ${show(value)}`);
}

export function encodeOrdered(value: unknown): Buffer {
  const writer = new ByteWriter(128);
  write(writer, value, 0);
  return writer.written();
}

/** Leaves a string, bytes or an array open at the end, so that it matches all that continue it. */
export function encodeOrderedPrefix(value: unknown): Buffer {
  const bytes = encodeOrdered(value);
  return bytes[0] >= Tag.bytes ? bytes.subarray(0, -1) : bytes;
}

const eightBytes = Buffer.alloc(8);

/** The key that such bytes give would not find them again. */
function notCanonical(what: string): RangeError {
  return new RangeError(`the ordered encoding never writes this ${what}`);
}

class Reader {
  readonly #bytes: Buffer;
  readonly #end: number;
  offset: number;

  constructor(bytes: Buffer, start: number, end: number) {
    this.#bytes = bytes;
    this.offset = start;
    this.#end = end;
  }

  value(tag: number, depth: number): OrderedKey {
    switch (tag) {
      case Tag.null:
        return null;
      case Tag.false:
      case Tag.true:
        return tag === Tag.true;
      case Tag.number:
        return this.#number();
      case Tag.date:
        return this.#date();
      case Tag.negativeBigint:
        return -this.#magnitude(0xff);
      case Tag.bigint:
        return this.#magnitude(0);
      case Tag.bytes:
        return this.#unescaped();
      case Tag.string:
        return this.#string();
      case Tag.array:
        return this.#array(depth);
      default:
        throw new RangeError(`the tag 0x${tag.toString(16)} is not one of version 1 of the ordered encoding`);
    }
  }

  byte(): number {
    if (this.offset >= this.#end) throw new RangeError('the bytes end early');
    return this.#bytes[this.offset++];
  }

  #number(): number {
    for (let i = 0; i < 8; i++) eightBytes[i] = this.byte();
    if (eightBytes[0] & 0x80) eightBytes[0] &= 0x7f;
    else invert(eightBytes, 0, 8);
    const value = eightBytes.readDoubleBE(0);
    if (Number.isNaN(value) || Object.is(value, -0)) throw notCanonical('number');
    return value;
  }

  #date(): Date {
    const time = this.#number();
    const date = new Date(time);
    if (date.getTime() !== time) throw notCanonical('date');
    return date;
  }

  #magnitude(mask: number): bigint {
    const length = this.byte() ^ mask;
    const startsWithZero = this.#bytes[this.offset] === mask;
    if (length === 0 || (startsWithZero && (length > 1 || mask !== 0))) throw notCanonical('bigint');
    let value = 0n;
    for (let left = length; left > 0; left--) value = (value << 8n) | BigInt(this.byte() ^ mask);
    return value;
  }

  #unescaped(): Buffer {
    const writer = new ByteWriter(32);
    for (let byte = this.byte(); byte !== Tag.end; byte = this.byte()) {
      const plain = byte === ESCAPE ? this.byte() - 1 : byte;
      if (byte === ESCAPE && (plain < 0 || plain > ESCAPE)) throw notCanonical('escape');
      writer.byte(plain);
    }
    return writer.written();
  }

  #string(): string {
    const start = this.offset;
    let byte = this.byte();
    while (byte > ESCAPE) byte = this.byte();
    if (byte !== Tag.end) this.offset = start;
    const text =
      byte === Tag.end ? this.#bytes.toString(undefined, start, this.offset - 1) : this.#unescaped().toString();
    if (text.includes('\ufffd') && !isUtf8(this.#bytes.subarray(start, this.offset))) throw notCanonical('string');
    return text;
  }

  #array(depth: number): OrderedKey[] {
    if (depth === MAX_DEPTH) throw new RangeError('arrays nest too deep');
    const elements: OrderedKey[] = [];
    for (let tag = this.byte(); tag !== Tag.end; tag = this.byte()) elements.push(this.value(tag, depth + 1));
    return elements;
  }
}

export function decodeOrdered(bytes: Buffer, start: number, end: number): OrderedKey {
  const reader = new Reader(bytes, start, end);
  const value = reader.value(reader.byte(), 0);
  if (reader.offset !== end) throw new RangeError('bytes follow the end of the key');
  return value;
}
