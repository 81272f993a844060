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

export function hashBytes(view: DataView, start: number, end: number): number {
  let hash = SEED ^ (end - start);
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  let rest = 0;
  for (; at < end; at++) rest = (rest << 8) | view.getUint8(at);
  hash = Math.imul(hash ^ rest, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 15), 0x9e3779b1);
  return hash ^ (hash >>> 16);
}

export function equalBytes(a: DataView, startInA: number, b: DataView, startInB: number, length: number): boolean {
  let i = 0;
  for (; i + 4 <= length; i += 4) if (a.getInt32(startInA + i, true) !== b.getInt32(startInB + i, true)) return false;
  for (; i < length; i++) if (a.getUint8(startInA + i) !== b.getUint8(startInB + i)) return false;
  return true;
}

/** A buffer that grows. Its owner keeps track of what is in use; each write gives the place of its end. */
export class ByteArena {
  /** Any write may replace both. */
  bytes: Buffer;
  view: DataView;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
    this.view = viewOf(this.bytes);
  }

  /** Makes room up to `end`. */
  reserve(end: number): void {
    if (end <= this.bytes.length) return;
    if (end > MAX_BYTES) throw new MoraineError('LIMIT_EXCEEDED', 'the terms held in memory take more than 2 GiB');
    this.resize(Math.min(MAX_BYTES, Math.ceil(end * (end < 2 ** 17 ? 4 : 1.5))));
  }

  resize(capacity: number): void {
    const bytes = Buffer.allocUnsafe(capacity);
    this.bytes.copy(bytes);
    this.bytes = bytes;
    this.view = viewOf(bytes);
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
    this.reserve(at + Buffer.byteLength(text));
    return at + this.bytes.write(text, at);
  }

  /** The source may be an earlier part of this arena. */
  writeBytes(at: number, source: DataView, start: number, end: number): number {
    const length = end - start;
    this.reserve(at + length);
    const { view } = this;
    let i = 0;
    for (; i + 4 <= length; i += 4) view.setInt32(at + i, source.getInt32(start + i, true), true);
    for (; i < length; i++) view.setUint8(at + i, source.getUint8(start + i));
    return at + length;
  }
}
