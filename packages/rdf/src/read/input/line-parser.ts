import { MAX_RECORD_BYTES, RECORD_LIMIT } from '../limits.ts';
import type { Parser, Reading } from '../reading.ts';

export const LF = 0x0a;
export const CR = 0x0d;
/** Room for a last line end, and for reading a whole word at that place. */
const SLACK = 8;
/** At most one. A server reads many short documents, and each new buffer hastens a full collection. */
const spareBuffers: Buffer[] = [];
const MOST_SPARE_BYTES = 2 ** 20;

/** The base of formats made of lines, which end with LF, CRLF or CR. A line is passed on as soon as it is whole. */
export abstract class LineParser implements Parser {
  protected readonly reading: Reading;
  /** The number of the line being read. */
  protected line = 1;
  #buffer = spareBuffers.pop() ?? Buffer.alloc(0);
  #size = 0;
  #endedWithCr = false;

  constructor(reading: Reading) {
    this.reading = reading;
  }

  protected abstract readLine(text: string): void;

  /** Reads the line at `start` without making a string of it and gives the place of its end, or declines with -1. */
  protected readLineBytes(_bytes: Buffer, _start: number): number {
    return -1;
  }

  push(chunk: Buffer): void {
    const fresh = this.#endedWithCr && chunk[0] === LF ? chunk.subarray(1) : chunk;
    this.#endedWithCr = chunk[chunk.length - 1] === CR;
    const held = this.#size;
    if (held + fresh.length > MAX_RECORD_BYTES && held + findLineEnd(fresh, 0) > MAX_RECORD_BYTES) {
      throw this.reading.error('LIMIT_EXCEEDED', `the line is longer than ${RECORD_LIMIT}`, this.line);
    }
    this.#append(fresh);
    const lastEnd = Math.max(fresh.lastIndexOf(LF), fresh.lastIndexOf(CR));
    if (lastEnd >= 0) this.#readLines(held + lastEnd + 1);
  }

  end(): void {
    if (this.#size > 0) this.push(Buffer.of(LF));
    if (this.#buffer.length <= MOST_SPARE_BYTES) spareBuffers[0] = this.#buffer;
  }

  #append(bytes: Buffer): void {
    const needed = this.#size + bytes.length + SLACK;
    if (needed > this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer.subarray(0, this.#size)], 2 * needed);
    this.#size += bytes.copy(this.#buffer, this.#size);
  }

  #readLines(end: number): void {
    const bytes = this.#buffer;
    for (let at = 0; at < end; this.line++) {
      let lineEnd = this.readLineBytes(bytes, at);
      if (lineEnd < 0) {
        lineEnd = findLineEnd(bytes, at);
        // Files joined end to end have byte-order marks inside.
        if (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at += 3;
        this.readLine(bytes.toString('utf8', at, lineEnd));
      }
      at = lineEnd + (bytes[lineEnd] === CR && bytes[lineEnd + 1] === LF && lineEnd + 1 < end ? 2 : 1);
    }
    bytes.copyWithin(0, end, this.#size);
    this.#size -= end;
  }
}

function findLineEnd(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}
