import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { isUnicode, literalText } from '../../term-text.ts';
import { RDF_JSON } from '../../terms.ts';
import { JSON_LD_KEYS } from '../format.ts';
import { MAX_COLUMNS, MAX_NESTING } from '../limits.ts';
import type { Reading } from '../reading.ts';
import { booleanTerm, numberTerm } from './cell-types.ts';
import { type Columns, Vocabulary } from './columns.ts';
import { isNumberCell } from './numbers.ts';
import { type Row, Table } from './table.ts';

/** Reads JSON objects as the rows of a table. */
export class JsonRows {
  readonly table: Table;
  readonly #reading: Reading;
  readonly #vocabulary: Vocabulary;
  /** Most objects have the keys of the one before. */
  #lastKeys: readonly string[] = [];
  #lastColumns: Columns | undefined;

  constructor(reading: Reading) {
    this.#reading = reading;
    this.table = new Table(reading);
    this.#vocabulary = new Vocabulary(reading.options);
  }

  add(text: string, line: number): void {
    const isFirst = this.#lastColumns === undefined;
    let row: Row;
    try {
      const { keys, values } = splitObject(text);
      const cells = values.map(cellText);
      row = {
        line,
        columns: this.#columns(keys),
        cells,
        term: (index) => this.#term(values[index], cells[index], line),
      };
    } catch (fault) {
      this.#reading.reject(fault, line);
      return;
    }
    if (isFirst && !this.#reading.options.format && this.#lastKeys.some((key) => JSON_LD_KEYS.includes(key))) {
      const advice = this.#reading.timed ? 'it has no event times, so read it with --static' : 'name it .jsonld';
      throw this.#reading.error('NOT_SUPPORTED', `this is JSON-LD, not a table; ${advice}`);
    }
    if (row.cells.length === 1 && row.cells[0].startsWith('[{')) {
      const advice = 'for a row per element, make that array the whole file';
      this.#reading.warn(
        'wrapper',
        `the array in ${excerpt(row.columns.names[0])} is read as one cell; ${advice}`,
        line,
      );
    }
    this.table.add(row);
  }

  #term(value: string, cell: string, line: number): string {
    if (value[0] === '{' || value[0] === '[') return literalText(value, RDF_JSON);
    if (value[0] !== '"') return value === 'true' || value === 'false' ? booleanTerm(value) : numberTerm(value);
    if (isNumberCell(cell)) {
      this.#reading.warn('quoted-number', `${excerpt(cell)} is read as text; for a number, leave out the quotes`, line);
    }
    return literalText(cell);
  }

  #columns(keys: readonly string[]): Columns {
    const last = this.#lastKeys;
    if (!this.#lastColumns || keys.length !== last.length || keys.some((key, index) => key !== last[index])) {
      this.#lastColumns = this.#vocabulary.columns(keys.map(unquote));
      this.#lastKeys = keys;
    }
    return this.#lastColumns;
  }
}

/** The members of an object as written, less white space. JSON.parse only checks them, for it rounds numbers. */
function splitObject(text: string): { keys: string[]; values: string[] } {
  if (text[0] !== '{') throw new MoraineError('MALFORMED_INPUT', `expected a JSON object, found ${excerpt(text)}`);
  const keys: string[] = [];
  const values: string[] = [];
  let depth = 1;
  let part = '';
  let start = 1;
  for (let at = 1; at < text.length && depth > 0; at++) {
    const character = text[at];
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++;
    } else if (character === '{' || character === '[') {
      if (++depth > MAX_NESTING)
        throw new MoraineError('LIMIT_EXCEEDED', `the JSON is nested over ${MAX_NESTING} deep`);
    } else if (character <= ' ') {
      part += text.slice(start, at);
      start = at + 1;
    } else if (character === '}' || character === ']' ? --depth === 0 : depth === 1 && ',:'.includes(character)) {
      if (character === ':') keys.push(part + text.slice(start, at));
      else if (keys.length > values.length) values.push(part + text.slice(start, at));
      if (keys.length > MAX_COLUMNS)
        throw new MoraineError('LIMIT_EXCEEDED', `the object has over ${MAX_COLUMNS} keys`);
      part = '';
      start = at + 1;
    }
  }
  try {
    JSON.parse(text);
  } catch (cause) {
    throw new MoraineError(
      'MALFORMED_INPUT',
      `the object is not valid JSON: ${(cause as Error).message.replace(/\p{Cc}/gu, ' ')}`,
    );
  }
  return { keys, values };
}

function unquote(written: string): string {
  if (!written.includes('\\')) return written.slice(1, -1);
  const text: string = JSON.parse(written);
  if (!isUnicode(text)) throw new MoraineError('MALFORMED_INPUT', `${excerpt(text)} holds half a surrogate pair`);
  return text;
}

function cellText(value: string): string {
  return value[0] === '"' ? unquote(value) : value === 'null' ? '' : value;
}
