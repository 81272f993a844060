import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { parseDateText } from '../../time/date-text.ts';
import type { Instant } from '../../time/instant.ts';
import { TimeReader } from '../../time/time-reader.ts';
import { MAX_COLUMNS } from '../limits.ts';
import type { Reading } from '../reading.ts';
import { type Columns, cleanName, findColumn } from './columns.ts';
import type { Row } from './table.ts';
import { findTimeColumn, isPresentDay, namedTimeColumn } from './time-column.ts';
import { checkTimeUnit, isSpreadsheetDate } from './time-numbers.ts';

const TIME_OF_DAY = /^\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?$/i;

/** Finds and reads the time of each row of one table. */
export class RowTimes {
  readonly #reading: Reading;
  readonly #reader: TimeReader;
  /** Undefined until a row has shown it, and null for a static table without times. */
  #name: string | null | undefined;
  /** The columns of a static table whose first cell was no date. */
  readonly #dateless = new Set<string>();
  #columns: Columns | undefined;
  #index = -1;
  #line = 0;
  #firstTime: number | undefined;

  constructor(reading: Reading) {
    this.#reading = reading;
    this.#reader = new TimeReader(reading.options, (topic, message) => reading.warn(topic, message, this.#line));
  }

  get knowsOrder(): boolean {
    return this.#reader.knowsOrder;
  }

  /** The index of the row's time cell, or -1. */
  indexIn(row: Row): number {
    if (this.#name === undefined) this.#name = this.#choose(row);
    if (this.#name === undefined) return -1;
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
      if (this.#firstTime === undefined) this.#checkFirst(cell, row);
      const instant = this.#reader.read(cell);
      this.#firstTime ??= instant.time;
      // A present-day time in too fine a unit lands in January 1970.
      if (Math.abs(instant.time) < this.#firstTime / 100 && isPresentDay(cell, 1)) {
        const message = `${excerpt(cell)} looks like epoch seconds, but is read in the unit of the rows above it`;
        this.#reading.warn('mixed-units', message, row.line);
      }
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

  #choose(row: Row): string | null | undefined {
    const { options, timed } = this.#reading;
    const { columns, cells, line } = row;
    const named = options.timeColumn && namedTimeColumn(columns.names, options);
    if (named || !timed) return named || this.#onlyDateColumn(row);
    // An object of JSON may lack the key.
    const [wanted] = [options.timeColumn ?? []].flat();
    if (wanted) return cleanName(wanted);
    return findTimeColumn(
      columns.names,
      cells.map((cell) => cell.trim()),
      line,
      this.#reading,
    );
  }

  /** Each column is judged by its first cell that is not empty. */
  #onlyDateColumn({ columns: { names }, cells, line }: Row): string | null | undefined {
    const dates = names.filter((name, index) => {
      if (cells[index] === '' || this.#dateless.has(name)) return false;
      const cell = cells[index].trim();
      if (parseDateText(cell) || isSpreadsheetDate(cell, name, this.#reading, line)) return true;
      this.#dateless.add(name);
      return false;
    });
    return dates.length > 1 || this.#dateless.size > MAX_COLUMNS ? null : dates[0];
  }

  #checkFirst(cell: string, { cells, columns, line }: Row): void {
    const reading = this.#reading;
    checkTimeUnit(cell, this.#name as string, reading, line);
    const clock = cells.findIndex((other) => TIME_OF_DAY.test(other));
    const date = parseDateText(cell);
    if (!reading.timed || clock < 0 || !date || date.secondOfDay !== undefined) return;
    const advice = `to use the time of day in ${excerpt(columns.names[clock])}, join the two columns`;
    reading.warn('date-alone', `${excerpt(cell)} is read as midnight; ${advice}`, line);
  }
}
