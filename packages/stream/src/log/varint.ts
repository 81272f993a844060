import { MoraineError } from '@moraine/rdf';

/** A safe integer takes at most this many bytes. */
export const MAX_VARINT_BYTES = 8;

/** Writes unsigned LEB128 into a buffer that the caller made large enough. */
export class VarintWriter {
  readonly bytes: Buffer;
  at = 0;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
  }

  /** Below 2^31. Kept apart from `unsigned`, whose floating-point arithmetic is several times as slow. */
  small(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest >>= 7) this.bytes[this.at++] = rest | 0x80;
    this.bytes[this.at++] = rest;
  }

  unsigned(value: number): void {
    if (value < 0x80) {
      this.bytes[this.at++] = value;
      return;
    }
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.bytes[this.at++] = (rest & 0x7f) | 0x80;
    this.bytes[this.at++] = rest;
  }

  /** Zigzag: 0, -1, 1, -2 become 0, 1, 2, 3. */
  signed(value: number): void {
    this.unsigned(value < 0 ? -2 * value - 1 : 2 * value);
  }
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

  signed(): number {
    const value = this.unsigned();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }
}

export function damaged(how: string): MoraineError {
  return new MoraineError('CORRUPTION', `a block of the event log is damaged: ${how}`);
}
