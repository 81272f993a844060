/** The spellings of dates: what the text says, before any choice of order or zone. */

export interface DateText {
  /** Two digits leave the century open. */
  readonly year: string;
  /** Where the order is open, these are the first and the second number. */
  readonly day: number;
  readonly month: number;
  readonly isOrderOpen: boolean;
  readonly isIso: boolean;
  /** Undefined for a date alone, and NaN for a time that no clock shows. */
  readonly secondOfDay: number | undefined;
  readonly fraction: string;
  readonly zone: string;
}

const MAX_LENGTH = 100;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const YEAR_FIRST = /^(\d{4}|[+-]\d{4,6})([-/.])(\d\d?)\2(\d\d?)(?!\d)/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)?/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const DAY_NAME_YEAR = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ /-](?<name>[a-z]{3,9})\.?,?[ /-](?<year>\d{4}|\d\d)(?!\d)/i;
const NAME_DAY_YEAR = /^(?<name>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})(?!\d)/i;
const YEAR_NAME_DAY = /^(?<year>\d{4})[ /-](?<name>[a-z]{3,9})[ /-](?<day>\d\d?)(?!\d)/i;
/** As C, Java and the `date` command write it: Jan 31 08:00:00 UTC 2024. */
const YEAR_AFTER_CLOCK = /^([a-z]{3} \d\d?) (\d\d:.+) (\d{4})$/i;
const CLOCK =
  /^(?:(?:[T_:]|,? (?:at )?)(\d\d?)(?:[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)?)?(?: ?([ap])\.?m\.?)?)? ?((?:Z|UTC?|GMT)?(?:[+-][\d:]+)?|[A-Z]{3,4})(?: \([\w ]+\))?$/i;

type Calendar = Pick<DateText, 'year' | 'day' | 'month'> & { isOrderOpen?: boolean; isIso?: boolean; rest: string };

/** `mustBeDate` also takes spellings that are more often something else. */
export function parseDateText(written: string, mustBeDate = false): DateText | undefined {
  if (written.length > MAX_LENGTH) return undefined;
  const calendar = parseCalendar(written.replace(/\s{2,}|[^\S ]/g, ' '), mustBeDate);
  const clock = calendar && CLOCK.exec(calendar.rest);
  if (!calendar || !clock) return undefined;
  const [, hour, minute = '0', second = '0', fraction = '', half, zone] = clock;
  const { year, month, day, isOrderOpen = false, isIso = false } = calendar;
  const secondOfDay = hour === undefined ? undefined : clockSeconds(+hour, +minute, +second, fraction, half);
  return { year, month, day, isOrderOpen, isIso, secondOfDay, fraction, zone };
}

function parseCalendar(text: string, mustBeDate: boolean): Calendar | undefined {
  let match = YEAR_FIRST.exec(text);
  if (match) {
    const [whole, year, separator, month, day] = match;
    return { year, month: +month, day: +day, isIso: separator === '-', rest: text.slice(whole.length) };
  }
  match = COMPACT.exec(text);
  if (match) {
    const [whole, year, month, day, hour, minute, second = '00'] = match;
    return {
      year,
      month: +month,
      day: +day,
      isIso: true,
      rest: `T${hour}:${minute}:${second}${text.slice(whole.length)}`,
    };
  }
  match = YEAR_LAST.exec(text);
  if (match) {
    const [whole, day, separator, month, year] = match;
    const rest = text.slice(whole.length);
    // 1.2.10 and 12-34-56 are versions and codes more often than dates.
    const isDoubtful = year.length === 2 && separator !== '/' && rest === '';
    if (isDoubtful && !mustBeDate) return undefined;
    // Dates with dots have the day first wherever they are used.
    return { year, month: +month, day: +day, isOrderOpen: separator !== '.' || isDoubtful, rest };
  }
  const named = text.replace(WEEKDAY, '').replace(YEAR_AFTER_CLOCK, '$1 $3 $2');
  match = DAY_NAME_YEAR.exec(named) ?? NAME_DAY_YEAR.exec(named) ?? YEAR_NAME_DAY.exec(named);
  if (!match?.groups) return undefined;
  const { day, name, year } = match.groups;
  const month = MONTHS.findIndex((full) => full.startsWith(name.toLowerCase())) + 1;
  return month === 0 ? undefined : { year, month, day: +day, rest: named.slice(match[0].length) };
}

function clockSeconds(hour: number, minute: number, second: number, fraction: string, half?: string): number {
  const isEndOfDay = hour === 24 && minute === 0 && second === 0 && Number(fraction) === 0;
  const isLeapSecond = minute === 59 && second === 60;
  if (half ? hour > 12 : hour > 23 && !isEndOfDay) return Number.NaN;
  if (minute > 59 || (second > 59 && !isLeapSecond)) return Number.NaN;
  const hourOfDay = half ? (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hour;
  return 3600 * hourOfDay + 60 * minute + second;
}
