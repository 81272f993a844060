// The header that values carry in families with a TTL or a JavaScript merge operator.
// docs/formats/kv-frame.md specifies it, and native/frame.h is its other half.
import { type Bytes, byteLength, writeBytes } from './bytes.ts';
import { KvError } from './errors.ts';

const VERSION = 1;
const HAS_EXPIRY = 1;
const UNMERGED = 2;
const HAS_WRITE_TIME = 4;
const TIME_BYTES = 6;

/** A thousand years, which keeps every expiry within its six bytes. */
export const MAX_TTL = 1000 * 365 * 86_400_000;

export interface Frame {
  /** Milliseconds since the epoch, or Infinity. */
  expiry: number;
  /** The body is an existing value and operands that still wait for their operator. */
  unmerged: boolean;
  /** When an operand was written; 0 for values. */
  written: number;
  bodyStart: number;
}

export function encodeFrame(body: Bytes, expiry: number, written: number): Buffer {
  const expires = expiry !== Infinity;
  const stored = Buffer.allocUnsafe(1 + (expires ? TIME_BYTES : 0) + (written ? TIME_BYTES : 0) + byteLength(body));
  stored[0] = (VERSION << 4) | (expires ? HAS_EXPIRY : 0) | (written ? HAS_WRITE_TIME : 0);
  let offset = 1;
  if (expires) offset = stored.writeUIntLE(expiry, offset, TIME_BYTES);
  if (written) offset = stored.writeUIntLE(written, offset, TIME_BYTES);
  writeBytes(stored, offset, body);
  return stored;
}

export function parseFrame(bytes: Buffer, start: number, end: number): Frame {
  const tag = start < end ? bytes[start] : 0;
  const version = tag >> 4;
  if (version > VERSION) {
    const problem = `it has version ${version} of the value frame, and this release reads version ${VERSION}`;
    throw new KvError('KV_NEWER_FORMAT', problem);
  }
  const writtenStart = start + 1 + (tag & HAS_EXPIRY ? TIME_BYTES : 0);
  const bodyStart = writtenStart + (tag & HAS_WRITE_TIME ? TIME_BYTES : 0);
  if (version < VERSION || tag & 8 || bodyStart > end) throw new RangeError('it does not start with a value frame');
  return {
    expiry: tag & HAS_EXPIRY ? bytes.readUIntLE(start + 1, TIME_BYTES) : Infinity,
    unmerged: (tag & UNMERGED) !== 0,
    written: tag & HAS_WRITE_TIME ? bytes.readUIntLE(writtenStart, TIME_BYTES) : 0,
    bodyStart,
  };
}
