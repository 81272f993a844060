import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { excerpt } from '../../excerpt.ts';
import type { Reading } from '../reading.ts';
import { peek } from './peek.ts';
import { fromWindows1252 } from './transcoder.ts';

const MAX_DECLARATION_BYTES = 1024;
/** A declaration that reads as ASCII is not in UTF-16, whatever it says. */
const NEEDS_NO_DECODER = /^(?:utf-?8|utf-?16(?:[lb]e)?|(?:us-)?ascii|)$/i;

type Decode = (chunk?: Buffer) => string;

/** Turns XML into UTF-8 from the encoding that it declares. A byte-order mark overrules that; other text passes. */
export async function fromDeclaredEncoding(
  stored: AsyncGenerator<Buffer>,
  reading: Reading,
): Promise<AsyncGenerator<Buffer>> {
  const [encoding, chunks] = await peek(stored, declaredEncoding);
  if (NEEDS_NO_DECODER.test(encoding)) return chunks;
  const decode = decoderFor(encoding, reading);
  return (async function* () {
    for await (const chunk of chunks) {
      if (!isAscii(chunk) && isUtf8(chunk)) {
        reading.warn('encoding', `the text looks like UTF-8 but is read as ${encoding}, which it declares`, 1);
      }
      yield Buffer.from(decode(chunk));
    }
    yield Buffer.from(decode());
  })();
}

function declaredEncoding(head: Buffer, isAll: boolean): string | undefined {
  const text = head.toString('latin1', 0, MAX_DECLARATION_BYTES).replace(/^[ \t\r\n]+/, '');
  if (!'<?xml'.startsWith(text.slice(0, 5))) return '';
  if (!isAll && !text.includes('>') && head.length < MAX_DECLARATION_BYTES) return undefined;
  return /^<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']/.exec(text)?.[1] ?? '';
}

function decoderFor(encoding: string, reading: Reading): Decode {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw reading.error('NOT_SUPPORTED', `the declared encoding ${excerpt(encoding)} is unknown; save it as UTF-8`, 1);
  }
  // TextDecoder takes Latin-1 and Windows-1252 for one encoding, and Node.js versions differ on which.
  if (decoder.encoding === 'windows-1252') {
    const mend = (text: string): string => text.replace(/[\x80-\x9f]/g, (byte) => fromWindows1252(byte.charCodeAt(0)));
    return (chunk) => (encoding.includes('1252') ? mend : String)(chunk?.toString('latin1') ?? '');
  }
  return (chunk) => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw reading.error('MALFORMED_INPUT', `the text is not in its declared encoding, ${encoding}`);
    }
  };
}
