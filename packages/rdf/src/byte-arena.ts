/** Term texts as UTF-8. Most terms of a stream are only ever compared, so they never become strings for the collector to trace. */
import { randomInt } from 'node:crypto';
import { MoraineError } from './errors.ts';

const MAX_BYTES = 2 ** 31 - 1;
/** Up to this length, a loop is faster than a call into Node.js. */
const SHORT = 96;
/** So that no input can be made to collide. Ids, and so results, do not depend on it. */
const SEED = randomInt(2 ** 30);

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/*
 * These go eight bytes at a time, and end with the last eight, which may overlap those before. Doubles carry them
 * exactly: no eight bytes of UTF-8 are a NaN or a negative zero.
 */

export function hashBytes(view: DataView, start: number, end: number): number {
  let low = SEED;
  let high = end - start;
  if (high < 8) {
    for (let at = start; at < end; at++) low = Math.imul(low ^ view.getUint8(at), 0x01000193);
  } else {
    for (let at = start, last = end - 8; at < last; at += 8) {
      low = mix(low ^ view.getInt32(at, true));
      high = mix(high ^ view.getInt32(at + 4, true)) ^ low;
    }
    low = mix(low ^ view.getInt32(end - 8, true));
    high = mix(high ^ view.getInt32(end - 4, true)) ^ SEED;
  }
  return mix(mix(mix(high) ^ low));
}

function mix(word: number): number {
  const product = Math.imul(word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

export function equalBytes(a: DataView, startInA: number, b: DataView, startInB: number, length: number): boolean {
  const last = length - 8;
  if (last < 0) {
    for (let i = 0; i < length; i++) if (a.getUint8(startInA + i) !== b.getUint8(startInB + i)) return false;
    return true;
  }
  for (let i = 0; i < last; i += 8)
    if (a.getFloat64(startInA + i, true) !== b.getFloat64(startInB + i, true)) return false;
  return a.getFloat64(startInA + last, true) === b.getFloat64(startInB + last, true);
}

/** A buffer that grows. Its owner keeps track of what is in use; each write gives the place of its end. */
export class ByteArena {
  /** Any write may replace both. */
  bytes: Buffer;
  view: DataView;
  #capacity: number;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
    this.view = viewOf(this.bytes);
    this.#capacity = capacity;
  }

  /** Makes room up to `end`. */
  reserve(end: number): void {
    if (end > this.#capacity) this.#grow(end);
  }

  resize(capacity: number): void {
    const bytes = Buffer.allocUnsafe(capacity);
    this.bytes.copy(bytes);
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.#capacity = capacity | 0;
  }

  writeText(at: number, text: string): number {
    const { length } = text;
    if (length <= SHORT) {
      this.reserve(at + length);
      const { bytes } = this;
      let all = 0;
      for (let i = 0; i < length; i++) {
        const code = text.charCodeAt(i);
        bytes[at + i] = code;
        all |= code;
      }
      if (all < 0x80) return at + length;
    }
    return this.#encode(at, text);
  }

  /** The source may be an earlier part of this arena. */
  writeBytes(at: number, source: DataView, start: number, end: number): number {
    const length = end - start;
    this.reserve(at + length);
    const { view } = this;
    const last = length - 8;
    if (last < 0) {
      for (let i = 0; i < length; i++) view.setUint8(at + i, source.getUint8(start + i));
    } else {
      for (let i = 0; i < last; i += 8) view.setFloat64(at + i, source.getFloat64(start + i, true), true);
      view.setFloat64(at + last, source.getFloat64(start + last, true), true);
    }
    return at + length;
  }

  #encode(at: number, text: string): number {
    this.reserve(at + Buffer.byteLength(text));
    return at + this.bytes.write(text, at);
  }

  #grow(end: number): void {
    if (end > MAX_BYTES) throw new MoraineError('LIMIT_EXCEEDED', 'the terms held in memory take more than 2 GiB');
    // Small steps waste least, but for a large arena they touch several times its size in fresh pages.
    const growth = end < 2 ** 17 ? 4 : end < 2 ** 21 ? 1.25 : 1.6;
    this.resize(Math.min(MAX_BYTES, Math.ceil(growth * end)));
  }
}
