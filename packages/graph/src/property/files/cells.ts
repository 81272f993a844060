/** From the text of a CSV cell to a property's value. */
import { MoraineError } from '@moraine/rdf';
import { CellTyper, excerpt, parseDateText, type Reading, TimeReader } from '@moraine/rdf/internal';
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

const LIKE_FORMULA = /^'*[=+\-@]/;

/** Puts an apostrophe before text that a spreadsheet would run. `unguarded` takes exactly that one off again. */
export function guarded(text: string): string {
  return LIKE_FORMULA.test(text) ? `'${text}` : text;
}

export function unguarded(text: string): string {
  return text[0] === "'" && LIKE_FORMULA.test(text) ? text.slice(1) : text;
}

const SMALL_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;

const DECIMAL_COMMA = /^[+-]?\d+,\d+$/;
const POINT_AND_THREE = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;

/** What the columns of one file share. */
export interface Sheet {
  readonly reading: Reading;
  readonly separator: string;
  hasDecimalCommas?: boolean;
  /** A cell such as 1.500, which was read as a fraction. */
  pointedCell?: string;
}

/** Reads one column: as its header says, or else each cell as what it looks like. */
export class CellReader {
  readonly #sheet: Sheet;
  readonly #name: string;
  readonly #type: CellType | undefined;
  readonly #isList: boolean;
  readonly #typer: CellTyper;
  readonly #times: TimeReader;
  #firstGuess: ValueType | undefined;
  #hasWarnedOfMix = false;

  constructor(sheet: Sheet, name: string, type: CellType | undefined, isList: boolean) {
    const { reading, separator } = sheet;
    this.#sheet = sheet;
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

  #guessed(text: string, line: number): PropertyValue {
    const value = this.#plain(text, line);
    if (typeof value !== 'string' || !parseDateText(text)) return value;
    try {
      return this.#date(text);
    } catch (error) {
      if (!(error instanceof MoraineError) || error.code !== 'INVALID_TIME') throw error;
      this.#sheet.reading.warn(`no date ${this.#name}`, `${error.reason}, and is read as text`, line);
      return text;
    }
  }

  #plain(text: string, line: number): PropertyValue {
    if (SMALL_INTEGER.test(text)) return Number(text);
    const term = this.#typer.term(text, line);
    if (term.endsWith('"')) return text;
    this.#checkMarks(text);
    return valueOfLiteral(term) as PropertyValue;
  }

  /** Where any column has decimal commas, a point may well separate thousands. */
  #checkMarks(text: string): void {
    const sheet = this.#sheet;
    sheet.hasDecimalCommas ||= DECIMAL_COMMA.test(text);
    if (POINT_AND_THREE.test(text)) sheet.pointedCell ??= `${excerpt(text)} in column ${excerpt(this.#name)}`;
    if (!sheet.hasDecimalCommas || !sheet.pointedCell) return;
    const remedy = 'the file also has decimal commas, so leave out thousands separators';
    throw new MoraineError('AMBIGUOUS_INPUT', `${sheet.pointedCell} can be a fraction or thousands; ${remedy}`);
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
