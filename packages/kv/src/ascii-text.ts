import { ChunkFlag } from './addon.ts';

/** V8 keeps a whole string alive for as long as a slice of it lives, so no more than this is decoded at once. */
const WINDOW_BYTES = 1024;

/** Strings from a chunk, front to back. A call into Node for each would cost more than RocksDB's work on it. */
export class AsciiText {
  readonly #chunk: Buffer;
  #window = '';
  #windowStart = 0;
  #windowEnd = 0;

  constructor(chunk: Buffer) {
    this.#chunk = chunk;
  }

  slice(start: number, end: number): string {
    if (end > this.#windowEnd) {
      this.#windowStart = start;
      this.#windowEnd = Math.max(end, start + WINDOW_BYTES);
      this.#window = this.#chunk.toString('latin1', start, this.#windowEnd);
    }
    return this.#window.slice(start - this.#windowStart, end - this.#windowStart);
  }
}

/** `undefined` unless all of the chunk's keys and values are ASCII. */
export function asciiTextOf(chunk: Buffer): AsciiText | undefined {
  return chunk[chunk.length - 1] & ChunkFlag.ascii ? new AsciiText(chunk) : undefined;
}
