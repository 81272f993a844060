/** From the text of a CSV cell to a property's value. */
import { MoraineError } from '@moraine/rdf';
import { CellTyper, excerpt, parseDateText, type Reading, TimeReader } from '@moraine/rdf/internal';
import { isBase64, type PropertyValue, type Scalar, valueFromJson } from '../model/values.ts';
import { valueOfLiteral } from '../view/terms.ts';
import { parseExactly } from './exact-json.ts';
import { splitList } from './roles.ts';

const TYPES = {
  integer: ['int', 'long', 'short', 'byte'],
  number: ['float', 'double', 'number'],
  bigint: ['bigint'],
  boolean: ['boolean'],
  date: ['date', 'datetime', 'localdatetime'],
  bytes: ['bytes'],
  json: ['json'],
  // Neo4j has types for the last four, and this graph has none.
  string: ['string', 'char', 'point', 'time', 'localtime', 'duration'],
} as const;
type CellType = keyof typeof TYPES;

export function cellTypeNamed(name: string): CellType | undefined {
  return (Object.keys(TYPES) as CellType[]).find((type) => (TYPES[type] as readonly string[]).includes(name));
}

const LIKE_FORMULA = /^'*[=+\-@]/;

/** Puts an apostrophe before text that a spreadsheet would run. `unguarded` takes exactly that one off again. */
export function guarded(text: string): string {
  return LIKE_FORMULA.test(text) ? `'${text}` : text;
}

export function unguarded(text: string): string {
  return text[0] === "'" && LIKE_FORMULA.test(text) ? text.slice(1) : text;
}

const SMALL_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;

/** Reads one column: as its header says, or else each cell as what it looks like. */
export class CellReader {
  readonly #reading: Reading;
  readonly #name: string;
  readonly #type: CellType | undefined;
  readonly #isList: boolean;
  readonly #typer: CellTyper;
  readonly #times: TimeReader;

  constructor(reading: Reading, separator: string, name: string, type: CellType | undefined, isList: boolean) {
    this.#reading = reading;
    this.#name = name;
    this.#type = type;
    this.#isList = isList;
    this.#typer = new CellTyper(reading, name, separator);
    this.#times = new TimeReader(reading.options, (topic, message) => reading.warn(topic, message));
  }

  get knowsOrder(): boolean {
    return this.#times.knowsOrder;
  }

  /** Learns from a date whether the day or the month comes first. Says if the cell has two readings. */
  needsOrder(text: string): boolean {
    return (this.#type === undefined || this.#type === 'date') && this.#times.needsOrder(text);
  }

  read(text: string, line: number): PropertyValue {
    if (this.#isList) return splitList(unguarded(text)).map((member) => this.#typed(member, line) as Scalar);
    return this.#type ? this.#typed(this.#type === 'string' ? unguarded(text) : text, line) : this.#guessed(text, line);
  }

  #guessed(text: string, line: number): PropertyValue {
    const value = this.#plain(text, line);
    if (typeof value !== 'string' || !parseDateText(text)) return value;
    try {
      return this.#date(text);
    } catch (error) {
      if (!(error instanceof MoraineError) || error.code !== 'INVALID_TIME') throw error;
      this.#reading.warn(`no date ${this.#name}`, `${error.reason}, and is read as text`, line);
      return text;
    }
  }

  #plain(text: string, line: number): PropertyValue {
    if (SMALL_INTEGER.test(text)) return Number(text);
    const term = this.#typer.term(text, line);
    return term.endsWith('"') ? text : (valueOfLiteral(term) as PropertyValue);
  }

  #date(text: string): Date {
    return new Date(this.#times.read(text).time);
  }

  #typed(text: string, line: number): PropertyValue {
    const value = this.#parsed(text, line);
    if (value !== undefined) return value;
    const reason = `${excerpt(text)} in column ${excerpt(this.#name)} is no valid ${this.#type}`;
    throw new MoraineError('MALFORMED_INPUT', reason);
  }

  #parsed(text: string, line: number): PropertyValue | undefined {
    switch (this.#type) {
      case 'integer':
      case 'bigint':
        if (!/^[+-]?\d+$/.test(text)) return undefined;
        return this.#type === 'integer' && Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
      case 'number': {
        const value = /^[+-]?(?:\d+|Infinity)$/.test(text) ? Number(text) : this.#plain(text, line);
        return typeof value === 'number' ? value : undefined;
      }
      case 'boolean':
        return /^(?:true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined;
      case 'date':
        return this.#date(text);
      case 'bytes':
        return isBase64(text) ? Buffer.from(text, 'base64') : undefined;
      case 'json':
        return valueFromJson(parseExactly(text));
      default:
        return text;
    }
  }
}
