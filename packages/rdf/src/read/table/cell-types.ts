import { unguarded } from '../../formula-guard.ts';
import { literalText } from '../../term-text.ts';
import { XSD } from '../../terms.ts';
import { describeCell, NumberReader, type Sheet } from './numbers.ts';

const BOOLEAN = /^(?:true|false)$/i;
/** What people and spreadsheets write where they have no number, or around one. */
const NUMBER_GONE_WRONG =
  /^(?:n\/?a|nan|null|none|-+|-?,\d+|\?|#[\w/]+[!?]?|[+-]?inf(?:inity)?|[$€£<>~] ?-?\d[\d.,]*|-?\d[\d.,]* ?[%$€£])$/i;

/** The term for a number that is valid as written. */
export function numberTerm(text: string): string {
  const type = /[eE]/.test(text) ? 'double' : text.includes('.') ? 'decimal' : 'integer';
  return `"${text}"^^<${XSD}${type}>`;
}

export function booleanTerm(text: string): string {
  return `"${text}"^^<${XSD}boolean>`;
}

/** Types the cells of one column of delimited text. */
export class CellTyper {
  readonly #sheet: Sheet;
  readonly #column: string;
  readonly #numbers: NumberReader;
  #hasNumbers = false;
  #oddCell: { text: string; line: number } | undefined;

  constructor(sheet: Sheet, column: string) {
    this.#sheet = sheet;
    this.#column = column;
    this.#numbers = new NumberReader(sheet, column);
  }

  term(text: string, line: number): string {
    const number = this.#numbers.read(text, line);
    if (number !== undefined) {
      if (!this.#hasNumbers) this.#warnOfOddCell();
      this.#hasNumbers = true;
      return numberTerm(number);
    }
    if (BOOLEAN.test(text)) return booleanTerm(text.toLowerCase());
    if (!this.#oddCell && NUMBER_GONE_WRONG.test(text)) {
      this.#oddCell = { text, line };
      if (this.#hasNumbers) this.#warnOfOddCell();
    }
    return literalText(unguarded(text));
  }

  /** One such cell leaves the SUM or AVG of its window without a value. */
  #warnOfOddCell(): void {
    if (!this.#oddCell) return;
    const { text, line } = this.#oddCell;
    const message = `${describeCell(text, this.#column)} is read as text among numbers; FILTER isNumeric leaves it out`;
    this.#sheet.reading.warn(`odd ${this.#column}`, message, line);
  }
}
