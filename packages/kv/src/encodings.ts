import { isUint8Array } from 'node:util/types';
import { Packr } from 'msgpackr';
import { type Bytes, ByteWriter, copyOf, splitSized } from './bytes.ts';
import { show } from './checks.ts';
import { decodeOrdered, encodeOrdered, encodeOrderedPrefix } from './ordered-encoding.ts';

/** Your own encoding of keys or values. The database remembers its name, and asks for it after a reopen. */
export interface Codec<T> {
  readonly name: string;
  /** A string is stored as UTF-8. */
  encode(value: T): Uint8Array | string;
  decode(bytes: Buffer): T;
}

export interface Encoding {
  encode(value: unknown): Bytes;
  /** What all keys that start with `prefix` start with. */
  encodePrefix(prefix: unknown): Bytes;
  decode(bytes: Buffer, start: number, end: number): unknown;
  /** Whether a decoded value may point into the bytes, or decoding may run the user's code. */
  borrows: boolean;
}

function encoding(encode: Encoding['encode'], decode: Encoding['decode'], borrows: boolean): Encoding {
  return { encode, encodePrefix: encode, decode, borrows };
}

function expected(what: string, value: unknown): never {
  throw new TypeError(`expected ${what}, not ${show(value)}`);
}

function encodeText(value: unknown): string {
  if (typeof value !== 'string') expected('a string', value);
  // UTF-8 would turn every lone surrogate into the same character.
  return value.isWellFormed() ? value : expected('a string without lone surrogates', value);
}

const packr = new Packr({ useRecords: false, moreTypes: true, useBigIntExtension: true });

export const ENCODINGS = {
  utf8: encoding(encodeText, (bytes, start, end) => bytes.toString(undefined, start, end), false),
  buffer: encoding(
    (value) => (isUint8Array(value) ? value : expected('a Buffer or Uint8Array', value)),
    (bytes, start, end) => bytes.subarray(start, end),
    true,
  ),
  json: encoding(
    (value) => JSON.stringify(value) ?? expected('a JSON value', value),
    (bytes, start, end) => JSON.parse(bytes.toString(undefined, start, end)),
    false,
  ),
  msgpack: encoding(
    (value) => (typeof value === 'function' ? expected('data', value) : packr.pack(value)),
    (bytes, start, end) => packr.unpack(bytes.subarray(start, end)),
    true,
  ),
  ordered: { encode: encodeOrdered, encodePrefix: encodeOrderedPrefix, decode: decodeOrdered, borrows: false },
} satisfies Record<string, Encoding>;

export type EncodingName = keyof typeof ENCODINGS;

export function encodingOfCodec(codec: Codec<unknown>): Encoding {
  const encode = (value: unknown): Bytes => {
    const bytes = codec.encode(value);
    if (typeof bytes === 'string') return encodeText(bytes);
    return isUint8Array(bytes) ? bytes : expected(`bytes or a string from the codec "${codec.name}"`, bytes);
  };
  return encoding(encode, (bytes, start, end) => codec.decode(bytes.subarray(start, end)), true);
}

/** Stands in for an encoding that is not at hand. */
export function failingEncoding(fail: () => never): Encoding {
  return encoding(fail, fail, false);
}

/** Decimal text, as the native `add`, `min` and `max` read and write it. */
export const NUMBERS = encoding(
  (value) => (Number.isFinite(value) ? String(value) : expected('a finite number', value)),
  (bytes, start, end) => {
    const text = bytes.toString('latin1', start, end);
    const number = Number(text);
    return text === '' || Number.isNaN(number) ? expected('a number', text) : number;
  },
  false,
);

/** Sized members in byte order, as the native `union` reads and writes them. */
export function setsOf(members: Encoding): Encoding {
  const encode = (value: unknown): Bytes => {
    if (!Array.isArray(value)) expected('an array of members', value);
    const sorted = Array.from(value, (member) => copyOf(members.encode(member))).sort(Buffer.compare);
    const writer = new ByteWriter();
    for (const [i, member] of sorted.entries()) if (i === 0 || !member.equals(sorted[i - 1])) writer.sized(member);
    return writer.written();
  };
  const decode = (bytes: Buffer, start: number, end: number): unknown[] =>
    (splitSized(bytes.subarray(start, end)) as Buffer[]).map((member) => members.decode(member, 0, member.length));
  return encoding(encode, decode, members.borrows);
}
