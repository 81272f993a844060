/** Quick tests that pass most terms which are valid and need no escaping. What fails them takes the long way. */
import { XSD_STRING } from './terms.ts';

export const IN_IRI = 1;
export const IN_STRING = 2;
const IN_SCHEME = 4;
const LETTER = 8;

/** Per byte of UTF-8, where it may stand as it is. */
const CLASSES = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  return (
    (byte > 0x20 && !'<>"{}|^`\\'.includes(character) ? IN_IRI : 0) |
    (byte >= 0x20 && !'"\\\x7f'.includes(character) ? IN_STRING : 0) |
    (/[A-Za-z0-9+.-]/.test(character) ? IN_SCHEME : 0) |
    (/[A-Za-z]/.test(character) ? LETTER : 0)
  );
});
/** V8 compiles a constant in only where it is not exported. */
export const BYTE_CLASSES = CLASSES;

export const QUOTE = 0x22;
export const LESS_THAN = 0x3c;
export const GREATER_THAN = 0x3e;
const COLON = 0x3a;
const CARET = 0x5e;
const STRING_TYPE = Buffer.from(`<${XSD_STRING}>`);

/** Whether valid UTF-8 is an absolute IRI or a literal without a language, written as its own text. */
export function isPlainTerm(bytes: Buffer, start: number, end: number): boolean {
  if (bytes[start] !== QUOTE) return isPlainIri(bytes, start, end);
  const closing = skip(bytes, start + 1, end, IN_STRING);
  if (closing === end || bytes[closing] !== QUOTE) return false;
  if (closing + 1 === end) return true;
  const type = closing + 3;
  if (bytes[closing + 1] !== CARET || bytes[closing + 2] !== CARET || !isPlainIri(bytes, type, end)) return false;
  if (end - type !== STRING_TYPE.length) return true;
  for (let i = STRING_TYPE.length - 1; i >= 0; i--) if (bytes[type + i] !== STRING_TYPE[i]) return true;
  return false;
}

function isPlainIri(bytes: Buffer, start: number, end: number): boolean {
  const last = end - 1;
  if (last <= start || bytes[start] !== LESS_THAN || bytes[last] !== GREATER_THAN) return false;
  if ((CLASSES[bytes[start + 1]] & LETTER) === 0) return false;
  const colon = skip(bytes, start + 1, last, IN_SCHEME);
  return bytes[colon] === COLON && skip(bytes, colon, last, IN_IRI) === last;
}

function skip(bytes: Buffer, start: number, end: number, byteClass: number): number {
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const shared = CLASSES[bytes[at]] & CLASSES[bytes[at + 1]] & CLASSES[bytes[at + 2]] & CLASSES[bytes[at + 3]];
    if ((shared & byteClass) === 0) break;
  }
  while (at < end && (CLASSES[bytes[at]] & byteClass) !== 0) at++;
  return at;
}
