/** Numbers as people write them in delimited text, where 1.234 and 1,234 each have two readings. */
import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import type { Reading } from '../reading.ts';

/** No leading zeros. `0E8` counts as having one: it is a code, for nobody writes zero that way. */
const NUMBER = /^(?!0E\d)[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const DECIMAL_COMMA = /^[+-]?(?:0|[1-9]\d*),\d+(?:[eE][+-]?\d+)?$/;
const ONE_GROUP = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3}){0,9}(?:(?!\1)([.,])\d+)?$/;
const OTHER_CHARACTERS = /^(?:[－＋+-]?[０-９][０-９．.]*|[−–]\d[\d.,]*)$/;
const MARK_FLAGS = '--decimal-mark point or --decimal-mark comma';

type Mark = '.' | ',';

export function isNumberCell(text: string): boolean {
  return NUMBER.test(text) || DECIMAL_COMMA.test(text);
}

/** What some cells have shown of their decimal mark. */
class Evidence {
  /** The marks of fractions that cannot be thousands, such as 1,5. */
  readonly shown = new Set<Mark>();
  /** For each mark, a cell such as 1.234 that was read on the belief that this is the decimal mark. */
  readonly believed = new Map<Mark, string>();

  /** A cell whose reading the others put in doubt. */
  get doubtful(): string | undefined {
    const [byPoint, byComma] = [this.believed.get('.'), this.believed.get(',')];
    return ((byComma || this.shown.has(',')) && byPoint) || (this.shown.has('.') ? byComma : undefined);
  }
}

/** What the columns of one file share. */
export class Sheet {
  readonly reading: Reading;
  readonly separator: string;
  readonly evidence = new Evidence();

  constructor(reading: Reading, separator: string) {
    this.reading = reading;
    this.separator = separator;
  }
}

/** Reads the numbers of one column. It never takes a mark for a thousands separator unless `decimalMark` says so. */
export class NumberReader {
  readonly #sheet: Sheet;
  readonly #column: string;
  readonly #declared: Mark | undefined;
  readonly #evidence: Evidence;

  constructor(sheet: Sheet, column: string) {
    const { decimalMark } = sheet.reading.options;
    this.#sheet = sheet;
    this.#column = column;
    this.#declared = decimalMark && (decimalMark === 'comma' ? ',' : '.');
    // Between commas, a quoted "1,2" is too often a list to speak for other columns.
    this.#evidence = decimalMark || sheet.separator === ',' ? new Evidence() : sheet.evidence;
  }

  /** The number with a decimal point and no thousands separators; undefined for what is none. */
  read(text: string, line: number): string | undefined {
    if (NUMBER.test(text)) return text.includes('.') ? this.#withMark(text, '.', line) : text;
    if (DECIMAL_COMMA.test(text)) return this.#withMark(text, ',', line);
    const [, group, mark = this.#declared] = GROUPED.exec(text) ?? [];
    if (group && this.#declared && group !== mark && mark === this.#declared)
      return text.replaceAll(group, '').replace(',', '.');
    if (group) this.#warnOfGroups(text, line);
    else if (OTHER_CHARACTERS.test(text)) this.#warn(text, 'is read as text; for a number, use "-" and 0 to 9', line);
    return undefined;
  }

  #withMark(text: string, mark: Mark, line: number): string | undefined {
    const { shown, believed } = this.#evidence;
    const isOpen = text[text.length - 4] === mark && ONE_GROUP.test(text);
    const decimalMark = isOpen ? this.#decimalMarkFor(text, mark, line) : mark;
    if (!decimalMark) return undefined;
    if (isOpen ? !believed.has(decimalMark) : !shown.has(mark)) {
      if (isOpen) believed.set(decimalMark, this.#describe(text));
      else shown.add(mark);
      if (mark === ',' && this.#sheet.separator === ',' && !this.#declared)
        this.#warn(text, 'is read as a number with a decimal comma', line);
    }
    if (believed.size > 0) this.#checkEvidence();
    return decimalMark !== mark ? text.replace(mark, '') : mark === ',' ? text.replace(',', '.') : text;
  }

  /** For a cell such as 1.234 or 1,234. Undefined leaves it text. */
  #decimalMarkFor(text: string, mark: Mark, line: number): Mark | undefined {
    const { separator } = this.#sheet;
    if (this.#declared) {
      // The flag holds for all files of a command, and may be meant for another.
      if (this.#declared !== mark && separator === (mark === '.' ? ',' : ';'))
        this.#warn(text, 'is read as thousands, as --decimal-mark says', line);
      return this.#declared;
    }
    if (this.#evidence.shown.has(mark)) return mark;
    // Semicolons separate cells where the comma is the decimal mark.
    if (mark === '.' && separator === ';')
      this.#warn(text, 'is read as a fraction; for thousands, use --decimal-mark comma', line);
    if (mark === '.' || separator === ';') return mark;
    if (separator !== ',') throw ambiguous(this.#describe(text), `settle it with ${MARK_FLAGS}`);
    this.#warnOfGroups(text, line);
    return undefined;
  }

  #checkEvidence(): void {
    const { doubtful } = this.#evidence;
    if (doubtful === undefined) return;
    throw ambiguous(
      doubtful,
      this.#declared
        ? 'the column has fractions that go against --decimal-mark'
        : `the file has both points and commas in numbers, so settle it with ${MARK_FLAGS}`,
    );
  }

  #warnOfGroups(text: string, line: number): void {
    const fix = this.#declared ? 'it goes against --decimal-mark' : `for a number, use ${MARK_FLAGS}`;
    this.#warn(text, `is read as text; ${fix}`, line);
  }

  #warn(text: string, what: string, line: number): void {
    this.#sheet.reading.warn(`${what} ${this.#column}`, `${this.#describe(text)} ${what}`, line);
  }

  #describe(text: string): string {
    return describeCell(text, this.#column);
  }
}

export function describeCell(text: string, column: string): string {
  return `${excerpt(text)} in column ${excerpt(column)}`;
}

function ambiguous(cell: string, fix: string): MoraineError {
  return new MoraineError('AMBIGUOUS_INPUT', `${cell} can be a fraction or thousands; ${fix}`);
}
