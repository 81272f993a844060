import { isUtf8 } from 'node:buffer';

/** Bytes 0x80 to 0x9F; the others equal their code points. Some Node.js versions decode these as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** Western text has no run of letters outside ASCII this long; Cyrillic, Greek and East Asian text does. */
const FOREIGN_RUN = 5;
const EMPTY = Buffer.alloc(0);
const RESAVE = 'save it as UTF-8';

type Encoding = 'utf8' | 'utf16le' | 'utf16be';

/** Turns the bytes of a text into UTF-8 without a byte-order mark, cut only between characters. */
export class Transcoder {
  /** Why the input is no text that we know. The output then ends where the fault begins. */
  fault: { code: 'MALFORMED_INPUT' | 'AMBIGUOUS_INPUT' | 'NOT_SUPPORTED'; reason: string } | undefined;
  /** The first character that was not UTF-8 and was read as Windows-1252. */
  guess: { character: string; offset: number } | undefined;
  #encoding: Encoding | undefined;
  #carry: Buffer = EMPTY;
  /** Of the first byte of the carry. */
  #offset = 0;
  #run = 0;

  push(chunk: Buffer, isLast: boolean): Buffer {
    let bytes = this.#carry.length > 0 ? Buffer.concat([this.#carry, chunk]) : chunk;
    if (!this.#encoding && (bytes.length >= 4 || isLast)) {
      this.#offset = this.#detect(bytes);
      bytes = bytes.subarray(this.#offset);
    }
    if (this.fault) return EMPTY;
    const end = isLast ? bytes.length : this.#wholeLength(bytes);
    this.#carry = Buffer.from(bytes.subarray(end));
    if (end === 0) return EMPTY;
    const whole = bytes.subarray(0, end);
    const output = this.#encoding === 'utf8' ? this.#fromUtf8(whole) : this.#fromUtf16(whole);
    this.#offset += end;
    return output;
  }

  /** Sets the encoding, and gives the length of the byte-order mark. */
  #detect(bytes: Buffer): number {
    const start = bytes.toString('hex', 0, 4);
    if (start === 'fffe0000' || start === '0000feff') {
      this.fault = { code: 'NOT_SUPPORTED', reason: `the text is UTF-32; ${RESAVE}` };
    }
    // Without a mark, UTF-16 shows by the zero halves of its first two characters.
    if (/^fffe|^(?:(?!00)..00){2}/.test(start)) this.#encoding = 'utf16le';
    else if (/^feff|^(?:00(?!00)..){2}/.test(start)) this.#encoding = 'utf16be';
    else this.#encoding = 'utf8';
    return (/^(?:efbbbf|fffe|feff)/.exec(start)?.[0].length ?? 0) / 2;
  }

  /** The length without a last character that the next chunk may complete. */
  #wholeLength(bytes: Buffer): number {
    if (!this.#encoding) return 0;
    if (this.#encoding === 'utf8') {
      for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - 3 && bytes[at] >= 0x80; at--) {
        if (at + sequenceLength(bytes[at]) > bytes.length) return at;
      }
      return bytes.length;
    }
    const even = bytes.length & ~1;
    const highByte = bytes[this.#encoding === 'utf16le' ? even - 1 : even - 2];
    return (highByte & 0xfc) === 0xd8 ? even - 2 : even;
  }

  #fromUtf16(bytes: Buffer): Buffer {
    const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
    const text = (this.#encoding === 'utf16be' ? units.swap16() : units).toString('utf16le');
    const loneSurrogate = text.search(/\p{Surrogate}/u);
    const end = loneSurrogate < 0 ? text.length : loneSurrogate;
    if (2 * end < bytes.length) {
      this.fault = { code: 'MALFORMED_INPUT', reason: `the UTF-16 text is damaged at byte ${this.#offset + 2 * end}` };
    }
    return Buffer.from(text.slice(0, end));
  }

  /** Keeps what is UTF-8 and reads each other byte as Windows-1252, which also mends a file that mixes the two. */
  #fromUtf8(bytes: Buffer): Buffer {
    if (isUtf8(bytes)) {
      this.#run = 0;
      return bytes;
    }
    const output = Buffer.allocUnsafe(3 * bytes.length);
    let size = 0;
    for (let at = 0; at < bytes.length; ) {
      const byte = bytes[at];
      const end = at + sequenceLength(byte);
      if (byte < 0x80 || isUtf8(bytes.subarray(at, end))) {
        this.#run = 0;
        while (at < end) output[size++] = bytes[at++];
        continue;
      }
      if (++this.#run === FOREIGN_RUN) {
        const reason = `the text near byte ${this.#offset + at} is neither UTF-8 nor Windows-1252; ${RESAVE}`;
        this.fault = { code: 'AMBIGUOUS_INPUT', reason };
        break;
      }
      const character = fromWindows1252(byte);
      this.guess ??= { character, offset: this.#offset + at };
      size += output.write(character, size);
      at++;
    }
    return output.subarray(0, size);
  }
}

export function fromWindows1252(byte: number): string {
  return WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte);
}

function sequenceLength(lead: number): number {
  if (lead < 0xc2 || lead > 0xf4) return 1;
  return lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}
