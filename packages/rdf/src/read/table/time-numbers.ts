/** Numbers that stand for times, in a unit that the file does not name. */
import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { isNumberText } from '../../time/instant.ts';
import { unitOf } from '../../time/time-reader.ts';
import type { Reading } from '../reading.ts';
import { describeCell } from './numbers.ts';
import { isPresentDay, wordsOf } from './time-column.ts';

/** A spreadsheet's count of days, for 1927 to 2119. */
const SERIAL = /^[1-7]\d{4}(?:[.,]\d+)?$/;
const DATE_WORDS =
  'date datetime birthday birthdate born dob since until due deadline expiry expires created updated modified ' +
  'opened closed started ended joined founded hired released published registered issued ordered shipped';
const DATE_NAME = new RegExp(`^(?:day|start|end)$|(?:^|[^a-z])(?:${DATE_WORDS.replaceAll(' ', '|')}|at$|on$)(?![a-z])`);
const SPREADSHEET_ADVICE = 'for the days of a spreadsheet, use --time-format spreadsheet';

/** Numbers that are read as milliseconds, though they probably mean something else. */
const DOUBTFUL: readonly [matches: (cell: string, column: string) => boolean, advice: string][] = [
  [(cell, column) => /^[34]\d{4}[.,]\d+$/.test(cell) || mayBeSerial(cell, column), SPREADSHEET_ADVICE],
  [(cell) => /^(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d{6})?$/.test(cell), 'write a date as 2024-01-31'],
  [(cell, column) => /^(?:19|20)\d\d$/.test(cell) && isDateName(column), 'write a year as 2024-01-01'],
  [(cell) => isPresentDay(cell, 1e6), 'for microseconds, use --time-format microseconds'],
  [(cell) => isPresentDay(cell, 1e9), 'for nanoseconds, use --time-format nanoseconds'],
];

function isDateName(column: string): boolean {
  return DATE_NAME.test(wordsOf(column));
}

function mayBeSerial(cell: string, column: string): boolean {
  return SERIAL.test(cell) && isDateName(column);
}

/** For the first cell of a column of times. Throws `AMBIGUOUS_INPUT` for what looks like seconds. */
export function checkTimeUnit(cell: string, column: string, reading: Reading, line: number): void {
  if (!isNumberText(cell) || unitOf(reading.options.timeFormat)) return;
  if (isPresentDay(cell, 1)) {
    const fix = 'settle it with --time-format seconds or --time-format milliseconds';
    throw new MoraineError('AMBIGUOUS_INPUT', `${excerpt(cell)} looks like epoch seconds, not milliseconds; ${fix}`);
  }
  const doubt = DOUBTFUL.find(([matches]) => matches(cell, column));
  if (doubt) reading.warn(`time-unit ${column}`, `${excerpt(cell)} is read as epoch milliseconds; ${doubt[1]}`, line);
}

/**
 * For the first cell of a column that need not hold times: whether it is a spreadsheet's date that lost its format.
 * Only `timeFormat` makes it one. Without that, a likely one gets a warning.
 */
export function isSpreadsheetDate(cell: string, column: string, reading: Reading, line: number): boolean {
  if (!mayBeSerial(cell, column)) return false;
  if (unitOf(reading.options.timeFormat) === 'spreadsheet') return true;
  reading.warn(`serial ${column}`, `${describeCell(cell, column)} is read as a number; ${SPREADSHEET_ADVICE}`, line);
  return false;
}
