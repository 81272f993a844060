import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { parseDateText } from '../../time/date-text.ts';
import { type Instant, isNumberText } from '../../time/instant.ts';
import { isNumericTimeFormat, TimeReader } from '../../time/time-reader.ts';
import type { Reading } from '../reading.ts';
import { type Columns, cleanName, findColumn } from './columns.ts';
import type { Row } from './table.ts';
import { findDateColumn, findTimeColumn, isPresentDay } from './time-column.ts';

/** Numbers that are read as milliseconds, though they probably mean something else. */
const DOUBTFUL_NUMBERS: readonly [matches: (cell: string) => boolean, advice: string][] = [
  [(cell) => /^[34]\d{4}[.,]\d+$/.test(cell), 'for the days of a spreadsheet, use --time-format spreadsheet'],
  [(cell) => /^(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d{6})?$/.test(cell), 'write a date as 2024-01-31'],
  [(cell) => isPresentDay(cell, 1e6), 'for microseconds, use --time-format microseconds'],
  [(cell) => isPresentDay(cell, 1e9), 'for nanoseconds, use --time-format nanoseconds'],
];
const TIME_OF_DAY = /^\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?$/i;

/** Finds and reads the time of each row of one table. */
export class RowTimes {
  readonly #reading: Reading;
  readonly #reader: TimeReader;
  /** Undefined until the first row, and null for a static table without times. */
  #name: string | null | undefined;
  #columns: Columns | undefined;
  #index = -1;
  #line = 0;
  #isFirstTime = true;

  constructor(reading: Reading) {
    this.#reading = reading;
    this.#reader = new TimeReader(reading.options, (topic, message) => reading.warn(topic, message, this.#line));
  }

  get knowsOrder(): boolean {
    return this.#reader.knowsOrder;
  }

  /** The index of the row's time cell, or -1. */
  indexIn(row: Row): number {
    if (this.#name === undefined) this.#name = this.#choose(row) ?? null;
    if (row.columns !== this.#columns) {
      this.#columns = row.columns;
      this.#index = this.#name === null ? -1 : findColumn(row.columns.names, this.#name);
    }
    return this.#index;
  }

  /** Whether the row's date has to wait for another to show if the day or the month comes first. */
  needsOrder(row: Row): boolean {
    return this.#reader.needsOrder(this.#cell(row));
  }

  /** Where a row has no readable time, static data gets undefined and events an error. */
  read(row: Row): Instant | undefined {
    const cell = this.#cell(row);
    const { timed } = this.#reading;
    if (cell === '') {
      if (!timed) return undefined;
      throw new MoraineError('INVALID_TIME', `the row has no time in column ${excerpt(this.#name as string)}`);
    }
    this.#line = row.line;
    try {
      if (this.#isFirstTime) this.#checkFirst(cell, row);
      const instant = this.#reader.read(cell);
      this.#isFirstTime = false;
      return instant;
    } catch (fault) {
      if (!(fault instanceof MoraineError)) throw fault;
      const reason = `in column ${excerpt(this.#name as string)}, ${fault.reason}`;
      if (timed) throw new MoraineError(fault.code, reason);
      this.#reading.warn('static-time', `a cell is not typed as a time: ${reason}`, row.line);
      return undefined;
    }
  }

  #cell(row: Row): string {
    const index = this.indexIn(row);
    return index < 0 ? '' : row.cells[index].trim();
  }

  #choose({ columns: { names }, cells, line }: Row): string | undefined {
    const { options, timed } = this.#reading;
    const named = options.timeColumn && cleanName(options.timeColumn);
    if (named && (timed || findColumn(names, named) >= 0)) return named;
    const trimmed = cells.map((cell) => cell.trim());
    return timed ? findTimeColumn(names, trimmed, line, this.#reading) : findDateColumn(names, trimmed);
  }

  #checkFirst(cell: string, { cells, columns, line }: Row): void {
    const reading = this.#reading;
    if (!isNumberText(cell)) {
      const clock = cells.findIndex((other) => TIME_OF_DAY.test(other));
      const date = parseDateText(cell);
      if (!reading.timed || clock < 0 || !date || date.secondOfDay !== undefined) return;
      const advice = `to use the time of day in ${excerpt(columns.names[clock])}, join the two columns`;
      reading.warn('date-alone', `${excerpt(cell)} is read as midnight; ${advice}`, line);
    } else if (!isNumericTimeFormat(reading.options.timeFormat)) {
      if (isPresentDay(cell, 1)) {
        const fix = 'settle it with --time-format seconds or --time-format milliseconds';
        throw new MoraineError(
          'AMBIGUOUS_INPUT',
          `${excerpt(cell)} looks like epoch seconds, not milliseconds; ${fix}`,
        );
      }
      const doubt = DOUBTFUL_NUMBERS.find(([matches]) => matches(cell));
      if (doubt) reading.warn('time-unit', `${excerpt(cell)} is read as epoch milliseconds; ${doubt[1]}`, line);
    }
  }
}
