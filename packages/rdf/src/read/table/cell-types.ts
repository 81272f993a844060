import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { literalText } from '../../term-text.ts';
import { XSD } from '../../terms.ts';
import type { Reading } from '../reading.ts';

/** No leading zeros. `0E8` counts as having one: it is a code, for nobody writes zero that way. */
const NUMBER = /^(?!0E\d)[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const BOOLEAN = /^(?:true|false)$/i;
const DECIMAL_COMMA = /^[+-]?(?:0|[1-9]\d*),\d+(?:[eE][+-]?\d+)?$/;
const ONE_GROUP = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,'\s])\d{3}(?:\1\d{3}){0,9}(?:(?!\1)[.,]\d+)?$/;
const FULL_WIDTH = /^[－＋+-]?[０-９][０-９．.]*$/;

/** The term for a number that is valid as written. */
export function numberTerm(text: string): string {
  const type = /[eE]/.test(text) ? 'double' : text.includes('.') ? 'decimal' : 'integer';
  return `"${text}"^^<${XSD}${type}>`;
}

export function booleanTerm(text: string): string {
  return `"${text}"^^<${XSD}boolean>`;
}

export function isNumberCell(text: string): boolean {
  return NUMBER.test(text) || DECIMAL_COMMA.test(text);
}

/** Types the cells of one column of delimited text, and learns whether its decimal mark is a comma. */
export class CellTyper {
  readonly #reading: Reading;
  readonly #column: string;
  readonly #separator: string;
  #hasDecimalCommas = false;
  /** An earlier cell such as 1.234, which was read as a fraction. */
  #pointedCell: string | undefined;

  constructor(reading: Reading, column: string, separator: string) {
    this.#reading = reading;
    this.#column = column;
    this.#separator = separator;
  }

  term(text: string, line: number): string {
    if (NUMBER.test(text)) {
      if (text[text.length - 4] === '.' && ONE_GROUP.test(text)) this.#pointedCell = text;
      this.#checkMarks();
      return numberTerm(text);
    }
    if (BOOLEAN.test(text)) return booleanTerm(text.toLowerCase());
    if (DECIMAL_COMMA.test(text) && this.#isFraction(text, line)) {
      this.#hasDecimalCommas = true;
      this.#checkMarks();
      return numberTerm(text.replace(',', '.'));
    }
    if (GROUPED.test(text)) this.#warn(text, 'is read as text; for a number, leave out thousands separators', line);
    if (FULL_WIDTH.test(text)) this.#warn(text, 'is read as text; for a number, use the digits 0 to 9', line);
    return literalText(text);
  }

  #isFraction(text: string, line: number): boolean {
    // Semicolons separate cells where the comma is the decimal mark.
    if (this.#hasDecimalCommas || this.#separator === ';') return true;
    if (ONE_GROUP.test(text)) {
      if (this.#separator === ',') return false;
      throw this.#ambiguous(text, 'write decimals with a point, or separate the cells with semicolons');
    }
    if (this.#separator === ',') this.#warn(text, 'is read as a number with a decimal comma', line);
    return true;
  }

  #checkMarks(): void {
    if (!this.#hasDecimalCommas || this.#pointedCell === undefined) return;
    throw this.#ambiguous(this.#pointedCell, 'the column also has decimal commas, so leave out thousands separators');
  }

  #ambiguous(text: string, fix: string): MoraineError {
    return new MoraineError('AMBIGUOUS_INPUT', `${this.#describe(text)} can be a fraction or thousands; ${fix}`);
  }

  #warn(text: string, what: string, line: number): void {
    this.#reading.warn(`${what} ${this.#column}`, `${this.#describe(text)} ${what}`, line);
  }

  #describe(text: string): string {
    return `${excerpt(text)} in column ${excerpt(this.#column)}`;
  }
}
