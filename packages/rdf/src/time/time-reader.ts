import { MoraineError } from '../errors.ts';
import { excerpt } from '../excerpt.ts';
import { isEventTime, MAX_TIME } from '../time-range.ts';
import { type DateText, parseDateText } from './date-text.ts';
import { type Instant, instantFromNumber, isNumberText } from './instant.ts';
import { DAY, findZone, parseOffset, type Zone } from './zone.ts';

export const TIME_FORMATS = [
  'day-first',
  'month-first',
  'seconds',
  'milliseconds',
  'microseconds',
  'nanoseconds',
  'spreadsheet',
] as const;
export type TimeFormat = (typeof TIME_FORMATS)[number];
type DayOrder = 'day-first' | 'month-first';
/** One format, or an order of day and month together with a unit. */
export type TimeFormats = TimeFormat | readonly TimeFormat[];

/** Each unit is 10 to this power milliseconds. */
const UNIT_POWERS: Partial<Record<TimeFormat, number>> = { seconds: 3, microseconds: -3, nanoseconds: -6 };
/** Spreadsheets count days from 1899-12-30. */
const SPREADSHEET_EPOCH = -25_569 * DAY;
/** As in POSIX, two-digit years are 1969 to 2068. */
const FIRST_SHORT_YEAR = 69;
const ORDER_FLAGS = '--time-format day-first or --time-format month-first';

export function isDayOrder(format: TimeFormat): format is DayOrder {
  return format === 'day-first' || format === 'month-first';
}

export function unitOf(formats: TimeFormats = []): TimeFormat | undefined {
  return [formats].flat().find((format) => !isDayOrder(format));
}

interface TimeSettings {
  readonly timeFormat?: TimeFormats;
  readonly timezone?: string;
  /** Takes numbers and ISO 8601, and no other spelling. */
  readonly isoOnly?: boolean;
}

/** Reads the times of one file, which all have their day and month in the same order. */
export class TimeReader {
  readonly #settings: TimeSettings;
  readonly #zone: Zone;
  readonly #unit: TimeFormat;
  readonly #warn: (topic: string, message: string) => void;
  #order: DayOrder | undefined;
  #lastText: string | undefined;
  #last: Instant = { time: Number.NEGATIVE_INFINITY, finerDigits: '' };
  /** Steps to a later time less steps to an earlier one: below 0 in a file that has the newest first. */
  #trend = 0;

  constructor(settings: TimeSettings, warn: (topic: string, message: string) => void = () => {}) {
    this.#settings = settings;
    this.#zone = findZone(settings.timezone ?? 'UTC') as Zone;
    this.#warn = warn;
    this.#unit = unitOf(settings.timeFormat) ?? 'milliseconds';
    this.#order = [settings.timeFormat ?? []].flat().find(isDayOrder);
  }

  get knowsOrder(): boolean {
    return this.#order !== undefined;
  }

  /** Learns the order of day and month from a date that has only one reading. Says if the text has two. */
  needsOrder(text: string): boolean {
    if (this.#order || text === this.#lastText) return false;
    const date = parseDateText(text);
    return date !== undefined && date.year.length > 2 && this.#needsOrder(date);
  }

  /** Throws `INVALID_TIME`, or `AMBIGUOUS_INPUT` for a text with two readings. */
  read(text: string): Instant {
    if (text === this.#lastText) return this.#last;
    const instant = isNumberText(text) ? this.#fromNumber(text) : this.#fromDate(text);
    if (!isEventTime(instant.time)) throw invalid(text, 'is out of the range of times');
    if (this.#lastText !== undefined) this.#trend += Math.sign(instant.time - this.#last.time);
    this.#lastText = text;
    this.#last = instant;
    return instant;
  }

  #needsOrder({ isOrderOpen, day, month }: DateText): boolean {
    if (this.#order || !isOrderOpen || day === month) return false;
    const [low, high] = day < month ? [day, month] : [month, day];
    if (low === 0 || low > 12 || high > 31) return false;
    if (high > 12) this.#order = day > 12 ? 'day-first' : 'month-first';
    return high <= 12;
  }

  #fromNumber(text: string): Instant {
    if (this.#unit !== 'spreadsheet') return instantFromNumber(text, UNIT_POWERS[this.#unit] ?? 0);
    const wallTime = SPREADSHEET_EPOCH + Math.round(Number(text.replace(',', '.')) * DAY);
    return { time: this.#fromWallTime(wallTime, text), finerDigits: '' };
  }

  #fromDate(text: string): Instant {
    const { isoOnly } = this.#settings;
    const date = parseDateText(text, true);
    if (!date || (isoOnly && !date.isIso)) {
      throw invalid(text, 'is not a time; expected epoch milliseconds or a date such as 2024-01-31T08:00:00Z');
    }
    const milliseconds = 1000 * (date.secondOfDay ?? 0) + Number(date.fraction.slice(0, 3).padEnd(3, '0'));
    if (Number.isNaN(milliseconds)) throw invalid(text, 'has a time of day that does not exist');
    const wallTime = this.#midnight(date, text) + milliseconds;
    const finerDigits = date.fraction.slice(3);
    if (date.zone === '') return { time: this.#fromWallTime(wallTime, text), finerDigits };
    const offset = parseOffset(date.zone);
    if (offset === undefined) throw invalid(text, 'has an unknown zone; write Z or an offset such as +02:00');
    return { time: wallTime - offset, finerDigits };
  }

  #midnight(date: DateText, text: string): number {
    let year = Number(date.year);
    if (date.year.length === 2) {
      if (date.isOrderOpen && !this.#order) throw ambiguous(text, 'does not show which number is the year');
      year += year < FIRST_SHORT_YEAR ? 2000 : 1900;
    }
    if (this.#needsOrder(date)) throw ambiguous(text, 'can be read with the day or the month first');
    const isSwapped = date.isOrderOpen && this.#order === 'month-first';
    const [day, month] = isSwapped ? [date.month, date.day] : [date.day, date.month];
    const midnight = new Date(0);
    midnight.setUTCFullYear(year, month - 1, day);
    if (midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === day) return midnight.getTime();
    throw invalid(text, `is a date that does not exist${date.isOrderOpen && this.#order ? ` (${this.#order})` : ''}`);
  }

  #fromWallTime(wallTime: number, text: string): number {
    const { timezone } = this.#settings;
    if (timezone === undefined) return wallTime;
    if (Math.abs(wallTime) > MAX_TIME - 3 * DAY) return Number.NaN;
    const [first, second] = this.#zone(wallTime);
    if (first === undefined) throw invalid(text, `does not exist in --timezone ${timezone}: the clocks skipped it`);
    if (second === undefined) return first;
    const rule = 'such a time is read as the next one in the direction of the rows above it';
    this.#warn('repeated-hour', `${excerpt(text)} came twice in --timezone ${timezone}; ${rule}`);
    if (this.#trend < 0) return second <= this.#last.time ? second : first;
    return first >= this.#last.time ? first : second;
  }
}

function invalid(text: string, cause: string): MoraineError {
  return new MoraineError('INVALID_TIME', `${excerpt(text)} ${cause}`);
}

function ambiguous(text: string, cause: string): MoraineError {
  return new MoraineError('AMBIGUOUS_INPUT', `${excerpt(text)} ${cause}; settle it with ${ORDER_FLAGS}`);
}

/** Epoch milliseconds or ISO 8601, as whole milliseconds. A time without a zone is in `timezone`. Throws `INVALID_TIME`. */
export function parseTime(text: string, timezone?: string): number {
  return new TimeReader({ isoOnly: true, timezone }).read(text.trim()).time;
}
