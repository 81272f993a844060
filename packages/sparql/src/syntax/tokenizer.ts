import { MoraineError } from '@moraine/rdf';
import { LIMITS } from '../limits.ts';
import {
  isDigit,
  isHexDigit,
  isIriPart,
  isLetter,
  isNamePart,
  isNameStart,
  isPrefixStart,
  isVariablePart,
} from './characters.ts';
import { errorAt } from './place.ts';

export type TokenType =
  | 'iri'
  /** An IRI that no base has made absolute. */
  | 'relativeIri'
  | 'prefixedName'
  | 'blankNode'
  | 'variable'
  | 'string'
  | 'language'
  | 'number'
  | 'word'
  | 'symbol';

export interface Token {
  readonly type: TokenType;
  /** Without quotes, brackets, sigil and escapes. A word is in upper case, except for the keyword `a`. */
  readonly value: string;
  /** Offsets in the user's text. */
  readonly start: number;
  readonly end: number;
}

const LONG_SYMBOLS = new Set(['^^', '&&', '||', '!=', '<=', '>=']);
const SHORT_SYMBOLS = '{}()[].,;*+-/!=<>|^?';
const LOCAL_NAME_ESCAPES = "_~.-!$&'()*+,;=/?#@%";
const STRING_ESCAPES = new Map(
  Object.entries({ t: '\t', b: '\b', n: '\n', r: '\r', f: '\f', '"': '"', "'": "'", '\\': '\\' }),
);

/** Splits SPARQL, or a language that extends it with more keywords, into tokens. */
export function tokenize(text: string): Token[] {
  if (text.length > LIMITS.queryCharacters) {
    throw new MoraineError('LIMIT_EXCEEDED', `the query is longer than ${LIMITS.queryCharacters} characters`);
  }
  const tokenizer = new Tokenizer(text);
  const tokens: Token[] = [];
  for (let token = tokenizer.next(); token; token = tokenizer.next()) tokens.push(token);
  return tokens;
}

class Tokenizer {
  readonly #text: string;
  #at = 0;
  #start = 0;
  #depth = 0;

  constructor(text: string) {
    this.#text = text;
  }

  next(): Token | undefined {
    this.#skipSpace();
    this.#start = this.#at;
    const first = this.#text[this.#at];
    if (first === undefined) return undefined;
    if (first === '"' || first === "'") return this.#string(first);
    if (first === '<') return this.#iri() ?? this.#symbol();
    if ((first === '?' || first === '$') && isNameStart(this.#code(1))) return this.#variable();
    if (first === '_' && this.#text[this.#at + 1] === ':') return this.#blankNode();
    if (first === '@' && isLetter(this.#code(1))) return this.#language();
    if (first === ':' || isPrefixStart(this.#code())) return this.#name();
    return this.#number() ?? this.#symbol();
  }

  #code(ahead = 0): number {
    return this.#text.charCodeAt(this.#at + ahead);
  }

  #sees(characters: string, ahead = 0): boolean {
    const character = this.#text[this.#at + ahead];
    return character !== undefined && characters.includes(character);
  }

  #skipWhile(test: (code: number) => boolean): void {
    while (test(this.#code())) this.#at++;
  }

  #token(type: TokenType, value: string): Token {
    return { type, value, start: this.#start, end: this.#at };
  }

  #tokenAfterSigil(type: TokenType, sigilLength: number): Token {
    return this.#token(type, this.#text.slice(this.#start + sigilLength, this.#at));
  }

  #skipSpace(): void {
    // No-break spaces come with queries that were copied from a page.
    while (this.#sees(' \t\r\n\u00a0\ufeff#')) {
      if (this.#sees('#')) this.#skipWhile((code) => code >= 0 && code !== 0x0a && code !== 0x0d);
      else this.#at++;
    }
  }

  #symbol(): Token {
    const pair = this.#text.slice(this.#at, this.#at + 2);
    if (!LONG_SYMBOLS.has(pair) && !this.#sees(SHORT_SYMBOLS)) {
      throw errorAt(this.#text, this.#at, `unexpected character ${JSON.stringify([...pair][0])}`);
    }
    if (this.#sees('})]')) this.#depth--;
    if (this.#sees('{([') && ++this.#depth > LIMITS.bracketDepth) {
      throw errorAt(this.#text, this.#at, `brackets nest deeper than ${LIMITS.bracketDepth}`, 'LIMIT_EXCEEDED');
    }
    this.#at += LONG_SYMBOLS.has(pair) ? 2 : 1;
    return this.#tokenAfterSigil('symbol', 0);
  }

  #iri(): Token | undefined {
    let length = 1;
    while (isIriPart(this.#code(length))) length++;
    if (!this.#sees('>', length)) return undefined;
    let iri = '';
    for (this.#at++; !this.#sees('>'); ) iri += this.#sees('\\') ? this.#codePointEscape() : this.#text[this.#at++];
    this.#at++;
    return this.#token('relativeIri', iri);
  }

  #string(quote: string): Token {
    const delimiter = this.#text.startsWith(quote.repeat(3), this.#at) ? quote.repeat(3) : quote;
    let value = '';
    for (this.#at += delimiter.length; !this.#text.startsWith(delimiter, this.#at); ) {
      if (this.#at >= this.#text.length || (delimiter === quote && this.#sees('\r\n'))) {
        throw errorAt(this.#text, this.#start, 'this string has no closing quote');
      }
      value += this.#sees('\\') ? this.#stringEscape() : this.#text[this.#at++];
    }
    this.#at += delimiter.length;
    return this.#token('string', value);
  }

  #stringEscape(): string {
    const character = STRING_ESCAPES.get(this.#text[this.#at + 1]);
    if (character === undefined) return this.#codePointEscape();
    this.#at += 2;
    return character;
  }

  #codePointEscape(): string {
    const start = this.#at;
    const length = this.#sees('u', 1) ? 6 : this.#sees('U', 1) ? 10 : 2;
    this.#at += 2;
    while (this.#at < start + length && isHexDigit(this.#code())) this.#at++;
    const codePoint = Number.parseInt(this.#text.slice(start + 2, this.#at), 16);
    if (this.#at < start + length || !(codePoint <= 0x10ffff) || (codePoint >= 0xd800 && codePoint <= 0xdfff)) {
      throw errorAt(this.#text, start, `${this.#text.slice(start, start + length)} is not a valid escape`);
    }
    return String.fromCodePoint(codePoint);
  }

  #variable(): Token {
    this.#at++;
    this.#skipWhile(isVariablePart);
    return this.#tokenAfterSigil('variable', 1);
  }

  #language(): Token {
    this.#at++;
    this.#skipWhile((code) => isLetter(code) || isDigit(code) || code === 0x2d);
    return this.#tokenAfterSigil('language', 1);
  }

  #blankNode(): Token {
    this.#at += 2;
    if (!isNameStart(this.#code())) throw errorAt(this.#text, this.#start, 'a blank node needs a label after "_:"');
    this.#skipDottedName();
    return this.#tokenAfterSigil('blankNode', 2);
  }

  /** A name may hold dots, but does not end in one. */
  #skipDottedName(): void {
    this.#skipWhile((code) => isNamePart(code) || code === 0x2e);
    while (this.#sees('.', -1)) this.#at--;
  }

  #name(): Token {
    if (!this.#sees(':')) this.#skipDottedName();
    if (this.#sees(':')) {
      const prefix = this.#text.slice(this.#start, ++this.#at);
      return this.#token('prefixedName', prefix + this.#localName());
    }
    this.#at = this.#start;
    this.#skipWhile(isVariablePart);
    const word = this.#text.slice(this.#start, this.#at);
    return this.#token('word', word === 'a' ? word : word.toUpperCase());
  }

  #localName(): string {
    let name = '';
    let trailingDots = 0;
    for (;;) {
      const escaped = this.#sees('\\') && this.#sees(LOCAL_NAME_ESCAPES, 1);
      const percent = this.#sees('%') && isHexDigit(this.#code(1)) && isHexDigit(this.#code(2));
      const plain = name ? isNamePart(this.#code()) || this.#sees('.') : isNameStart(this.#code());
      if (!escaped && !percent && !plain && !this.#sees(':')) break;
      trailingDots = this.#sees('.') ? trailingDots + 1 : 0;
      if (escaped) this.#at++;
      name += this.#text[this.#at++];
    }
    this.#at -= trailingDots;
    return name.slice(0, name.length - trailingDots);
  }

  #number(): Token | undefined {
    const sign = this.#sees('+-') ? 1 : 0;
    if (!isDigit(this.#code(sign + (this.#sees('.', sign) ? 1 : 0)))) return undefined;
    this.#at += sign;
    this.#skipWhile(isDigit);
    if (this.#sees('.') && (isDigit(this.#code(1)) || this.#exponentMarkLength(1) > 0)) {
      this.#at++;
      this.#skipWhile(isDigit);
    }
    this.#at += this.#exponentMarkLength(0);
    this.#skipWhile(isDigit);
    return this.#tokenAfterSigil('number', 0);
  }

  #exponentMarkLength(ahead: number): number {
    if (!this.#sees('eE', ahead)) return 0;
    const length = this.#sees('+-', ahead + 1) ? 2 : 1;
    return isDigit(this.#code(ahead + length)) ? length : 0;
  }
}

/** Whether the token is this keyword (in upper case) or symbol. */
export function isToken(token: Token | undefined, keywordOrSymbol: string): boolean {
  return (token?.type === 'word' || token?.type === 'symbol') && token.value === keywordOrSymbol;
}

/** The keyword that follows the prologue. */
export function firstKeyword(tokens: readonly Token[]): Token | undefined {
  return tokens.find(({ type, value }) => type === 'word' && value !== 'PREFIX' && value !== 'BASE');
}
