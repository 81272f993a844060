import { MoraineError } from '@moraine/rdf';

/** About 3,000 years: a time plus a duration stays an exact integer. */
const LONGEST = 1e14;
const DATE_UNITS = [
  ['W', 604_800_000],
  ['D', 86_400_000],
] as const;
const TIME_UNITS = [
  ['H', 3_600_000],
  ['M', 60_000],
  ['S', 1000],
] as const;

function isDigits(text: string): boolean {
  return text !== '' && [...text].every((character) => character >= '0' && character <= '9');
}

/** Milliseconds, from a number of them or an ISO 8601 duration such as `PT0.5S`. Throws `INVALID_ARGUMENT`. */
export function parseDuration(duration: number | string): number {
  const milliseconds = typeof duration === 'string' ? parseText(duration) : duration;
  if (milliseconds > LONGEST) throw invalid(duration, `it is longer than ${LONGEST} ms`);
  if (!Number.isInteger(milliseconds) || milliseconds < 0) {
    throw invalid(duration, 'write whole milliseconds or ISO 8601, such as 500 or PT1H30M');
  }
  return milliseconds;
}

function parseText(text: string): number {
  if (isDigits(text)) return Number(text);
  const [date, time, ...rest] = text.toUpperCase().split('T');
  if (date[0] !== 'P' || rest.length > 0 || date + (time ?? '') === 'P') return Number.NaN;
  if (date.includes('Y') || date.includes('M')) {
    throw invalid(text, 'years and months vary in length; write days (P30D), or minutes after a T (PT5M)');
  }
  return sumFields(date.slice(1), DATE_UNITS) + sumFields(time ?? '', TIME_UNITS);
}

function sumFields(text: string, units: readonly (readonly [string, number])[]): number {
  let total = 0;
  let rest = text;
  for (const [letter, unit] of units) {
    const end = rest.indexOf(letter);
    if (end < 0) continue;
    const [whole, fraction = '0', ...more] = rest.slice(0, end).split('.');
    if (!isDigits(whole) || !isDigits(fraction) || more.length > 0) return Number.NaN;
    total += Number(whole) * unit + (Number(fraction) * unit) / 10 ** fraction.length;
    rest = rest.slice(end + 1);
  }
  return rest === '' ? total : Number.NaN;
}

function invalid(duration: unknown, why: string): MoraineError {
  return new MoraineError('INVALID_ARGUMENT', `"${String(duration).slice(0, 60)}" is not a duration: ${why}`);
}
