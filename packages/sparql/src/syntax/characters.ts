/** The character classes of the SPARQL grammar, on UTF-16 code units. A read past the end gives NaN, which is in none. */

export function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

export function isLetter(code: number): boolean {
  return (code >= 0x41 && code <= 0x5a) || (code >= 0x61 && code <= 0x7a);
}

export function isHexDigit(code: number): boolean {
  return isDigit(code) || (code >= 0x41 && code <= 0x46) || (code >= 0x61 && code <= 0x66);
}

const NAME_START_RANGES = [
  [0xc0, 0xd6],
  [0xd8, 0xf6],
  [0xf8, 0x2ff],
  [0x370, 0x37d],
  [0x37f, 0x1fff],
  [0x200c, 0x200d],
  [0x2070, 0x218f],
  [0x2c00, 0x2fef],
  [0x3001, 0xdfff],
  [0xf900, 0xfdcf],
  [0xfdf0, 0xfffd],
];

/** PN_CHARS_BASE */
export function isPrefixStart(code: number): boolean {
  return code < 0x80 ? isLetter(code) : NAME_START_RANGES.some(([low, high]) => code >= low && code <= high);
}

/** What may begin a variable's name, a blank node's label or a local name. */
export function isNameStart(code: number): boolean {
  return isPrefixStart(code) || isDigit(code) || code === 0x5f;
}

export function isVariablePart(code: number): boolean {
  return isNameStart(code) || code === 0xb7 || (code >= 0x300 && code <= 0x36f) || code === 0x203f || code === 0x2040;
}

/** PN_CHARS */
export function isNamePart(code: number): boolean {
  return isVariablePart(code) || code === 0x2d;
}

export function isIriPart(code: number): boolean {
  return code > 0x20 && !'<>"{}|^`'.includes(String.fromCharCode(code));
}
