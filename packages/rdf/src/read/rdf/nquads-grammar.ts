import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { isAbsoluteIri, isLanguageTag, isWritableIri, literalText } from '../../term-text.ts';
import { LINE_WITHOUT_TIME } from '../no-times.ts';

/** PN_CHARS_U and digits. Surrogates stand for U+10000 to U+EFFFF, for the text is known to be well formed. */
const LABEL_START =
  'A-Za-z0-9_\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c\\u200d\\u2070-\\u218f' +
  '\\u2c00-\\u2fef\\u3001-\\udb7f\\udc00-\\udfff\\uf900-\\ufdcf\\ufdf0-\\ufffd';
const BLANK_NODE = new RegExp(
  `_:[${LABEL_START}][${LABEL_START}.\\-\\u00b7\\u0300-\\u036f\\u203f\\u2040]*(?<!\\.)`,
  'y',
);
const LANGUAGE = /@[A-Za-z0-9-]*/y;
const WORD = /[^ \t]*/y;
const ESCAPE = /\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.?))/gs;
const ESCAPED: Record<string, string> = { t: '\t', b: '\b', n: '\n', r: '\r', f: '\f', '"': '"', "'": "'", '\\': '\\' };

/** Reads the parts of one line. Terms come as canonical text, and faults are thrown with their column. */
export class NQuadsScanner {
  readonly #text: string;
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  get isExhausted(): boolean {
    return this.#at === this.#text.length;
  }

  /** Whether at most a comment is left. */
  isAtEnd(): boolean {
    const next = this.#peek();
    return next === undefined || next === '#';
  }

  time(): string {
    if ('<_'.includes(this.#peek() as string)) {
      throw this.#fault(`${LINE_WITHOUT_TIME}; is it --static data?`);
    }
    return this.#take(WORD);
  }

  /** The rest of the line: three or four terms and a full stop. */
  statement(allowsGraph: boolean): string[] {
    const terms = [
      this.#termOf('<_', 'a subject (an IRI or a blank node)'),
      this.#termOf('<', 'a predicate (an IRI)'),
      this.#termOf('<_"', 'an object (an IRI, a blank node or a literal)'),
    ];
    if (allowsGraph && this.#peek() !== '.') terms.push(this.#termOf('<_', '"." or a graph'));
    if (this.#peek() !== '.') throw this.#expected('"."');
    this.#at++;
    if (!this.isAtEnd()) throw this.#expected('the end of the line');
    return terms;
  }

  term(): string {
    return this.#termOf('<_"', 'a term');
  }

  #termOf(starts: string, expected: string): string {
    const first = this.#peek();
    if (first === undefined || !starts.includes(first)) throw this.#expected(expected);
    if (first === '<') return `<${this.#iri()}>`;
    if (first === '"') return this.#literal();
    const label = this.#take(BLANK_NODE);
    if (!label) throw this.#expected('a blank node label');
    return label;
  }

  #iri(): string {
    const end = this.#text.indexOf('>', this.#at);
    if (end < 0) throw this.#fault('the IRI has no closing ">"');
    const iri = this.#unescape(this.#at + 1, end, false);
    if (!isAbsoluteIri(iri)) {
      const cause = isWritableIri(iri) ? 'is relative; it needs a scheme' : 'holds a character that IRIs do not allow';
      throw this.#fault(`the IRI ${excerpt(iri)} ${cause}`);
    }
    this.#at = end + 1;
    return iri;
  }

  #literal(): string {
    const text = this.#text;
    let end = this.#at + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    if (end >= text.length) throw this.#fault('the literal has no closing quote');
    const lexical = this.#unescape(this.#at + 1, end, true);
    this.#at = end + 1;
    if (this.#peek() === '@') {
      const start = this.#at;
      const language = this.#take(LANGUAGE).slice(1);
      if (!isLanguageTag(language)) throw this.#fault(`${excerpt(language)} is not a language tag`, start);
      return literalText(lexical, undefined, language);
    }
    if (!text.startsWith('^^', this.#at)) return literalText(lexical);
    this.#at += 2;
    if (this.#peek() !== '<') throw this.#expected('a datatype (an IRI)');
    return literalText(lexical, this.#iri());
  }

  #unescape(start: number, end: number, inLiteral: boolean): string {
    return this.#text.slice(start, end).replace(ESCAPE, (sequence, short, long, letter, offset: number) => {
      const code = Number.parseInt(short ?? long, 16);
      if (code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(code);
      if (inLiteral && Object.hasOwn(ESCAPED, letter)) return ESCAPED[letter];
      throw this.#fault(`${excerpt(sequence)} is not a valid escape`, start + offset);
    });
  }

  /** The next character that is no white space. */
  #peek(): string | undefined {
    while (this.#text[this.#at] === ' ' || this.#text[this.#at] === '\t') this.#at++;
    return this.#text[this.#at];
  }

  #take(pattern: RegExp): string {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#text)?.[0] ?? '';
    this.#at += match.length;
    return match;
  }

  #expected(what: string): MoraineError {
    const start = this.#at;
    const found = this.#take(WORD);
    return this.#fault(`expected ${what}, found ${found ? excerpt(found) : 'the end of the line'}`, start);
  }

  #fault(reason: string, at = this.#at): MoraineError {
    return new MoraineError('MALFORMED_INPUT', reason, { column: at + 1 });
  }
}
