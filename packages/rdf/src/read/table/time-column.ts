/** Finds a table's time column from its first row alone, so that a live source never waits for a second. */

import { excerpt } from '../../excerpt.ts';
import { parseDateText } from '../../time/date-text.ts';
import { isNumberText } from '../../time/instant.ts';
import { NO_TIME_COLUMN } from '../no-times.ts';
import type { ReadOptions } from '../options.ts';
import type { Reading } from '../reading.ts';
import { cleanName, findColumn } from './columns.ts';

const MAX_LISTED = 12;
const TIME_NAME = /^[@_]?(?:t|ts|time|time[ _]?stamp|date|date[ _]?time|epoch|when)$/i;
const TIME_WORD = /(?:^|[^a-z])(?:ts|at|epoch|unix|created|updated|date|time)(?:$|[^a-z])|timestamp|time$/;
/** The years 2000 to 2099, in seconds. */
const PRESENT_FROM = 946_684_800;
const PRESENT_TO = 4_102_444_800;

/** Whether the number, in units of which `perSecond` make a second, is a time of this century. */
export function isPresentDay(text: string, perSecond: number): boolean {
  const seconds = isNumberText(text) ? Number(text.replace(',', '.')) / perSecond : 0;
  return seconds >= PRESENT_FROM && seconds < PRESENT_TO;
}

export function isTimeName(name: string): boolean {
  return TIME_NAME.test(name);
}

/** In lower case, with the words of camelCase apart. */
export function wordsOf(name: string): string {
  return name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase();
}

function hasTimeWord(name: string): boolean {
  return isTimeName(name) || TIME_WORD.test(wordsOf(name));
}

function isDate(_name: string, cell: string): boolean {
  return parseDateText(cell) !== undefined;
}

function isEpochTime(name: string, cell: string): boolean {
  return hasTimeWord(name) && [1, 1e3, 1e6, 1e9].some((perSecond) => isPresentDay(cell, perSecond));
}

/** A small number under a name such as `event_time`, or `response_time`. */
function mayBeDuration(name: string, cell: string): boolean {
  return hasTimeWord(name) && isNumberText(cell);
}

type Evidence = (name: string, cell: string) => boolean;

/** Strongest first. The first kind that any column shows decides. */
const EVIDENCE: readonly Evidence[] = [
  (name, cell) => isDate(name, cell) || isEpochTime(name, cell),
  (name, cell) => isTimeName(name) && isNumberText(cell),
  isTimeName,
  mayBeDuration,
  (_name, cell) => isPresentDay(cell, 1e3),
  hasTimeWord,
];

export function listNames(names: readonly string[]): string {
  return names.slice(0, MAX_LISTED).map(excerpt).join(', ') + (names.length > MAX_LISTED ? ', …' : '');
}

/** Of the columns that `timeColumn` names, the first that is there. */
export function namedTimeColumn(names: readonly string[], { timeColumn = [] }: ReadOptions): string | undefined {
  return [timeColumn]
    .flat()
    .map(cleanName)
    .find((name) => findColumn(names, name) >= 0);
}

/** The only plausible column. Throws `AMBIGUOUS_INPUT` where there is none, or more than one. */
export function findTimeColumn(
  names: readonly string[],
  cells: readonly string[],
  line: number,
  reading: Reading,
): string {
  for (const evidence of EVIDENCE) {
    const plausible = names.filter((name, index) => evidence(name, cells[index]));
    if (plausible.length === 0) continue;
    if (plausible.length === 1) {
      const guess = `column ${excerpt(plausible[0])} is taken as the time; --time-column confirms it or names another`;
      if (evidence === mayBeDuration) reading.warn('time-column', guess, line);
      return plausible[0];
    }
    const reason = `several columns can be the time: ${listNames(plausible)}; choose one with --time-column`;
    throw reading.error('AMBIGUOUS_INPUT', reason, line);
  }
  const reason = `${NO_TIME_COLUMN}; name one of ${listNames(names)} with --time-column`;
  throw reading.error('AMBIGUOUS_INPUT', reason, line);
}
