import { COLOURS } from '../results/colours.ts';
import { type Prefixes, textOf } from '../results/prefixes.ts';
import { numberOf, type Term, XSD } from '../results/terms.ts';
import type { Report } from './report-buffer.ts';

/** An empty `value` counts rows; an empty `split` makes one line. No variable has the empty name. */
export interface Axes {
  value: string;
  split: string;
}

export interface Line {
  name: string;
  colour: string;
  values: (number | null)[];
}

export interface Series {
  times: number[];
  lines: Line[];
  /** How many lines there would be, with colours enough. */
  groups: number;
  /** Whether any point is the mean of several rows. */
  averaged: boolean;
}

function magnitudeOf(term: Term | undefined): number | undefined {
  if (term?.datatype === `${XSD}boolean`) return Number(term.value === 'true' || term.value === '1');
  return numberOf(term);
}

/** The columns that hold something to plot. */
export function measuresOf(reports: readonly Report[], columns: readonly string[]): string[] {
  return columns.filter((name) => {
    const holder = reports.findLast(({ rows }) => rows.some((row) => row.has(name)));
    return holder?.rows.some((row) => magnitudeOf(row.get(name)) !== undefined);
  });
}

export function defaultAxes(columns: readonly string[], measures: readonly string[]): Axes {
  // Queries name their keys before their measures.
  const [first] = columns;
  return { value: measures[0] ?? '', split: measures.length > 0 && first !== measures[0] ? first : '' };
}

type Points = Map<number, { sum: number; count: number; report: Report }>;

function groupPoints(reports: readonly Report[], { value, split }: Axes, prefixes: Prefixes): Map<string, Points> {
  const groups = new Map<string, Points>();
  for (const report of reports) {
    for (const row of report.rows) {
      const magnitude = value ? magnitudeOf(row.get(value)) : 1;
      if (magnitude === undefined) continue;
      const key = row.get(split);
      const name = key ? textOf(key, prefixes) : split ? '(unbound)' : value || 'rows';
      const points: Points = groups.get(name) ?? new Map();
      groups.set(name, points);
      const point = points.get(report.timestamp);
      // A later report of the same instant replaces the earlier.
      if (point?.report === report) {
        point.sum += magnitude;
        point.count++;
      } else points.set(report.timestamp, { sum: magnitude, count: 1, report });
    }
  }
  return groups;
}

/** Draws the groups that are reported most often. Those of `before` win ties, and keep their colours. */
export function seriesOf(reports: readonly Report[], axes: Axes, prefixes: Prefixes, before: readonly Line[]): Series {
  const groups = groupPoints(reports, axes, prefixes);
  const worn = new Map(before.map(({ name, colour }) => [name, colour]));
  const drawn = [...groups]
    .sort(([a, ofA], [b, ofB]) => ofB.size - ofA.size || Number(worn.has(b)) - Number(worn.has(a)))
    .slice(0, COLOURS.length)
    .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));
  const free = COLOURS.filter((colour) => !drawn.some(([name]) => worn.get(name) === colour));
  const times = [...new Set(reports.map((report) => report.timestamp))].sort((a, b) => a - b);
  let averaged = false;
  const lines = drawn.map(([name, points]) => ({
    name,
    colour: worn.get(name) ?? (free.shift() as string),
    values: times.map((time) => {
      const point = points.get(time);
      if (!point || !axes.value) return point?.sum ?? null;
      averaged ||= point.count > 1;
      return point.sum / point.count;
    }),
  }));
  return { times, lines, groups: groups.size, averaged };
}
