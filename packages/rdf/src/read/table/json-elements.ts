import { excerpt } from '../../excerpt.ts';
import { MAX_RECORD_BYTES, RECORD_LIMIT } from '../limits.ts';
import type { Parser, Reading } from '../reading.ts';

/** What may come next between elements. */
const EXPECTED = {
  document: 'a JSON array or object',
  firstElement: 'an object or "]"',
  element: 'an object',
  comma: '"," or "]"',
};

/** Cuts an array of objects, or objects that follow one another, into their texts. Only one is held at a time. */
export class JsonElements implements Parser {
  readonly #reading: Reading;
  readonly #onElement: (text: string, line: number) => void;
  #state: keyof typeof EXPECTED = 'document';
  #line = 1;
  #previous = '';
  /** The unfinished element's text from earlier chunks; undefined between elements. */
  #element: string | undefined;
  #elementLine = 0;
  #depth = 0;
  #isInString = false;
  #isEscaped = false;

  constructor(reading: Reading, onElement: (text: string, line: number) => void) {
    this.#reading = reading;
    this.#onElement = onElement;
  }

  push(chunk: Buffer): void {
    const text = chunk.toString();
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (character === '\r' || (character === '\n' && this.#previous !== '\r')) this.#line++;
      this.#previous = character;
      // A number or a word shows its end only by what follows.
      if (this.#element !== undefined && this.#depth === 0 && !this.#isInString && ',]'.includes(character)) {
        this.#endElement(text.slice(start, at));
      }
      if (this.#element === undefined) {
        if (!this.#startsElement(character)) continue;
        this.#element = '';
        this.#elementLine = this.#line;
        start = at;
      }
      if (this.#closesElement(character)) this.#endElement(text.slice(start, at + 1));
    }
    if (this.#element !== undefined) this.#element = this.#extended(text.slice(start));
  }

  end(): void {
    if (this.#element === undefined && this.#state === 'document') return;
    const isInElement = this.#element !== undefined;
    const reason = `the file ends before ${isInElement ? 'this object' : 'the array'} is closed`;
    const line = isInElement ? this.#elementLine : this.#line;
    this.#reading.reject(this.#reading.error('MALFORMED_INPUT', reason), line);
  }

  /** Follows the punctuation between elements. */
  #startsElement(character: string): boolean {
    if (' \t\r\n'.includes(character)) return false;
    const state = this.#state;
    if (state === 'document' && character === '[') this.#state = 'firstElement';
    else if (state === 'comma' && character === ',') this.#state = 'element';
    else if (state !== 'document' && character === ']') this.#state = 'document';
    else if (state === 'document' ? character === '{' : state !== 'comma' && !',}'.includes(character)) return true;
    else
      throw this.#reading.error(
        'MALFORMED_INPUT',
        `expected ${EXPECTED[state]}, found ${excerpt(character)}`,
        this.#line,
      );
    return false;
  }

  #closesElement(character: string): boolean {
    if (this.#isInString) {
      this.#isInString = this.#isEscaped || character !== '"';
      this.#isEscaped = !this.#isEscaped && character === '\\';
    } else if (character === '"') {
      this.#isInString = true;
    } else if (character === '{' || character === '[') {
      this.#depth++;
    } else if (character === '}' || character === ']') {
      return --this.#depth <= 0;
    }
    return false;
  }

  #extended(text: string): string {
    const element = this.#element + text;
    if (element.length <= MAX_RECORD_BYTES) return element;
    const reason = `the object is longer than ${RECORD_LIMIT}; is a quote or a bracket left open?`;
    throw this.#reading.error('LIMIT_EXCEEDED', reason, this.#elementLine);
  }

  #endElement(lastPart: string): void {
    const element = this.#extended(lastPart);
    this.#element = undefined;
    this.#depth = 0;
    if (this.#state !== 'document') this.#state = 'comma';
    this.#onElement(element, this.#elementLine);
  }
}
