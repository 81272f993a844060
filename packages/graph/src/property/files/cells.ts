/** From the text of a CSV cell to a property's value. */
import { MoraineError } from '@moraine/rdf';
import {
  checkTimeUnit,
  describeCell,
  excerpt,
  isSpreadsheetDate,
  NumberReader,
  numberTerm,
  parseDateText,
  type Sheet,
  TimeReader,
  unguarded,
} from '@moraine/rdf/internal';
import {
  familyOfValue,
  isBase64,
  type PropertyValue,
  type Scalar,
  type ValueType,
  valueFromJson,
} from '../model/values.ts';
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

const SMALL_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;
const INTEGER = /^[+-]?\d+$/;
const BOOLEAN = /^(?:true|false)$/i;

/** Reads one column: as its header says, or else each cell as what it looks like. */
export class CellReader {
  readonly #sheet: Sheet;
  readonly #name: string;
  readonly #type: CellType | undefined;
  readonly #isList: boolean;
  readonly #numbers: NumberReader;
  readonly #times: TimeReader;
  #isFirst = true;
  /** Whether the numbers of a column without a type are a spreadsheet's dates. */
  #hasSerials = false;
  #firstGuess: ValueType | undefined;
  #hasWarnedOfMix = false;

  constructor(sheet: Sheet, name: string, type: CellType | undefined, isList: boolean) {
    const { reading } = sheet;
    this.#sheet = sheet;
    this.#name = name;
    this.#type = type;
    this.#isList = isList;
    this.#numbers = new NumberReader(sheet, name);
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
    if (this.#isFirst) this.#judgeFirst(text, line);
    if (this.#isList) return splitList(unguarded(text)).map((member) => this.#typed(member, line) as Scalar);
    if (this.#type) return this.#typed(this.#type === 'string' ? unguarded(text) : text, line);
    const value = this.#guessed(text, line);
    const guess = familyOfValue(value);
    this.#firstGuess ??= guess;
    if (guess !== this.#firstGuess && !this.#hasWarnedOfMix) {
      this.#hasWarnedOfMix = true;
      const found = `${excerpt(text)} is read as a ${guess}, and an earlier cell as a ${this.#firstGuess}`;
      this.#sheet.reading.warn(
        `mixed ${this.#name}`,
        `${found}; the header ${excerpt(`${this.#name}:string`)} keeps all as text`,
        line,
      );
    }
    return value;
  }

  #judgeFirst(text: string, line: number): void {
    const { reading } = this.#sheet;
    this.#isFirst = false;
    if (this.#type === 'date') checkTimeUnit(splitList(text)[0] ?? '', this.#name, reading, line);
    this.#hasSerials = !this.#type && isSpreadsheetDate(text, this.#name, reading, line);
  }

  #guessed(text: string, line: number): PropertyValue {
    const number = this.#number(text, line);
    if (number !== undefined && !this.#hasSerials) return number;
    if (BOOLEAN.test(text)) return text.toLowerCase() === 'true';
    if (number === undefined && !parseDateText(text)) return unguarded(text);
    try {
      return this.#date(text);
    } catch (error) {
      if (!(error instanceof MoraineError) || error.code !== 'INVALID_TIME') throw error;
      this.#sheet.reading.warn(`no date ${this.#name}`, `${error.reason}, and is read as text`, line);
      return text;
    }
  }

  #number(text: string, line: number): PropertyValue | undefined {
    if (SMALL_INTEGER.test(text)) return Number(text);
    const number = this.#numbers.read(text, line);
    return number === undefined ? undefined : (valueOfLiteral(numberTerm(number)) as PropertyValue);
  }

  #date(text: string): Date {
    return new Date(this.#times.read(text).time);
  }

  #typed(text: string, line: number): PropertyValue {
    const value = this.#parsed(text, line);
    if (value !== undefined) return value;
    const reason = `${describeCell(text, this.#name)} is no valid ${this.#type}`;
    throw new MoraineError('MALFORMED_INPUT', reason);
  }

  #parsed(text: string, line: number): PropertyValue | undefined {
    switch (this.#type) {
      case 'integer':
      case 'bigint': {
        const digits = INTEGER.test(text) ? text : (this.#numbers.read(text, line) ?? '');
        if (!INTEGER.test(digits)) return undefined;
        return this.#type === 'integer' && Number.isSafeInteger(Number(digits)) ? Number(digits) : BigInt(digits);
      }
      case 'number': {
        const value = /^[+-]?(?:\d+|Infinity)$/.test(text) ? Number(text) : this.#number(text, line);
        return typeof value === 'number' ? value : undefined;
      }
      case 'boolean':
        return BOOLEAN.test(text) ? text.toLowerCase() === 'true' : undefined;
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
