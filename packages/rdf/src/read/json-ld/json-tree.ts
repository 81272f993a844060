import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { isUnicode } from '../../term-text.ts';
import { MAX_NESTING } from '../limits.ts';
import { malformed } from '../rdf/document-terms.ts';

/** A bigint is a whole number below 1e21 that a double would round. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;

export class JsonObject extends Map<string, Json> {
  /** Where it opens. */
  line = 0;
}

/** An array or object that is not yet closed, and for an object the key whose value is being read. */
export interface OpenValue {
  readonly value: Json[] | JsonObject;
  key: string;
}

const EXPECTED = {
  value: 'a value',
  firstValue: 'a value or "]"',
  key: 'a key',
  firstKey: 'a key or "}"',
  colon: '":"',
  comma: '"," or a closing bracket',
};
const WORD = /[\w.+-]*/y;
const SCALAR = /^(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)$/;
const NEEDS_DECODING = /[\\\p{Cc}]/u;

export function asArray(value: Json): Json[] {
  return Array.isArray(value) ? value : [value];
}

/** Builds JSON values from text that comes in pieces. Its owner may take finished values away at any time. */
export class JsonTree {
  line = 1;
  /** Outermost first. The first is an array of the top-level values. */
  readonly open: OpenValue[] = [{ value: [], key: '' }];
  #expected: keyof typeof EXPECTED = 'value';
  #rest = '';
  /** An unfinished token is tried again when it has doubled, which keeps a long one linear. */
  #retryLength = 0;
  #isEmpty = true;

  push(text: string): void {
    this.#rest += text;
    if (this.#rest.length >= this.#retryLength) this.#readTokens(false);
  }

  end(): void {
    this.#readTokens(true);
    if (this.#rest !== '' || this.open.length > 1 || this.#isEmpty)
      throw malformed('the file ends before the JSON does');
  }

  #readTokens(isLast: boolean): void {
    const text = this.#rest;
    let at = 0;
    while (at < text.length) {
      const character = text[at];
      if (character === '\n') this.line++;
      if (character === ' ' || character === '\n' || character === '\r' || character === '\t') {
        at++;
        continue;
      }
      const end = character === '"' ? stringEnd(text, at) : wordEnd(text, at, isLast);
      if (end < 0) break;
      this.#take(text.slice(at, end));
      at = end;
    }
    this.#rest = text.slice(at);
    this.#retryLength = 2 * this.#rest.length;
  }

  #take(token: string): void {
    const expected = this.#expected;
    const parent = this.open[this.open.length - 1];
    const isInArray = Array.isArray(parent.value);
    const wantsValue = expected === 'value' || expected === 'firstValue';
    if (token === (isInArray ? ']' : '}') && (expected === 'comma' || expected.startsWith('first'))) {
      this.#add((this.open.pop() as OpenValue).value);
    } else if (expected === 'comma' && token === ',') {
      this.#expected = isInArray ? 'value' : 'key';
    } else if (expected === 'colon' && token === ':') {
      this.#expected = 'value';
    } else if ((expected === 'key' || expected === 'firstKey') && token[0] === '"') {
      parent.key = decodeString(token);
      if ((parent.value as JsonObject).has(parent.key)) throw malformed(`the key ${excerpt(parent.key)} is used twice`);
      this.#expected = 'colon';
    } else if (wantsValue && (token === '{' || token === '[')) {
      this.#begin(token);
    } else if (wantsValue && this.open.length > 1 && (token[0] === '"' || SCALAR.test(token))) {
      this.#add(token[0] === '"' ? decodeString(token) : decodeWord(token));
    } else {
      const wanted = this.open.length > 1 ? EXPECTED[expected] : 'a JSON object or array';
      throw malformed(`expected ${wanted}, found ${excerpt(token)}`);
    }
  }

  #begin(bracket: string): void {
    if (this.open.length > MAX_NESTING) {
      throw new MoraineError('LIMIT_EXCEEDED', `the JSON is nested over ${MAX_NESTING} deep`);
    }
    const value = bracket === '[' ? [] : new JsonObject();
    if (value instanceof JsonObject) value.line = this.line;
    this.open.push({ value, key: '' });
    this.#expected = bracket === '[' ? 'firstValue' : 'firstKey';
    this.#isEmpty = false;
  }

  #add(item: Json): void {
    const { value, key } = this.open[this.open.length - 1];
    if (Array.isArray(value)) value.push(item);
    else value.set(key, item);
    this.#expected = this.open.length > 1 ? 'comma' : 'value';
  }
}

/** -1 while the string is unfinished. */
function stringEnd(text: string, start: number): number {
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === '"') return at + 1;
    if (text[at] === '\\') at++;
  }
  return -1;
}

/** Any character that starts no word is a token by itself. */
function wordEnd(text: string, start: number, isLast: boolean): number {
  WORD.lastIndex = start;
  WORD.test(text);
  if (WORD.lastIndex === start) return start + 1;
  return WORD.lastIndex < text.length || isLast ? WORD.lastIndex : -1;
}

function decodeString(token: string): string {
  if (!NEEDS_DECODING.test(token)) return token.slice(1, -1);
  let text: string;
  try {
    text = JSON.parse(token);
  } catch {
    throw malformed(`the string ${excerpt(token.slice(1, -1))} holds a control character or a wrong escape`);
  }
  if (!isUnicode(text)) throw malformed(`${excerpt(text)} holds half a surrogate pair`);
  return text;
}

function decodeWord(token: string): Json {
  return /^-?\d{16,21}$/.test(token) ? BigInt(token) : JSON.parse(token);
}
