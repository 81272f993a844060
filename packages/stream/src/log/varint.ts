import { MoraineError } from '@moraine/rdf';

/** A safe integer takes at most this many bytes. */
export const MAX_VARINT_BYTES = 8;
export const MAX_SMALL_BYTES = 5;

/**
 * Writes unsigned LEB128 into a buffer that the caller made large enough, and gives the place of its end.
 * It takes numbers below 2^31, as floating-point arithmetic is several times as slow.
 */
export function writeSmall(bytes: Buffer, start: number, value: number): number {
  let at = start;
  let rest = value;
  for (; rest >= 0x80; rest >>= 7) bytes[at++] = rest | 0x80;
  bytes[at] = rest;
  return at + 1;
}

/** Zigzag: 0, -1, 1, -2 become 0, 1, 2, 3. */
export function writeSigned(bytes: Buffer, start: number, value: number): number {
  let at = start;
  let rest = value < 0 ? -2 * value - 1 : 2 * value;
  for (; rest >= 2 ** 30; rest = Math.floor(rest / 0x80)) bytes[at++] = (rest & 0x7f) | 0x80;
  return writeSmall(bytes, at, rest | 0);
}

export class VarintReader {
  readonly bytes: Buffer;
  at = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  unsigned(): number {
    let value = 0;
    for (let scale = 1; this.at < this.bytes.length && scale < 2 ** 53; scale *= 0x80) {
      const byte = this.bytes[this.at++];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw damaged('a number is cut off');
  }

  /** The same, with a short way for numbers of one or two bytes. */
  small(): number {
    const { bytes, at } = this;
    if (at + 1 >= bytes.length) return this.unsigned();
    const first = bytes[at];
    if (first < 0x80) {
      this.at = at + 1;
      return first;
    }
    const second = bytes[at + 1];
    if (second >= 0x80) return this.unsigned();
    this.at = at + 2;
    return (first & 0x7f) | (second << 7);
  }

  signed(): number {
    const value = this.small();
    return (value & 1) === 0 ? value / 2 : -(value + 1) / 2;
  }
}

export function damaged(how: string): MoraineError {
  return new MoraineError('CORRUPTION', `a block of the event log is damaged: ${how}`);
}
