import type { Measurement, Outcome } from './outcome.ts';
import type { Scenario } from './scenario.ts';

const { format } = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const rateOf = ({ items, medianMs }: Measurement): number => (1000 * items) / medianMs;

/** A Markdown table, so that it can go into the docs as it is. */
export function resultsTable(scenario: Scenario, outcomes: Map<string, Outcome>): string {
  const baseline = outcomes.get(scenario.baseline as string) as Outcome;
  const [header, ...rows] =
    '' in baseline.cases ? byContender(scenario, outcomes, baseline) : byCase(outcomes, baseline);
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column].length)));
  const rule = widths.map((width, column) => (column === 0 ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return [header, rule, ...rows].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}

function byContender({ unit }: Scenario, outcomes: Map<string, Outcome>, baseline: Outcome): string[][] {
  const rows = [...outcomes].map(([name, { cases }]) => {
    const { items, runs, fastestMs, slowestMs } = cases[''];
    const rate = rateOf(cases['']);
    const seconds = [...new Set([fastestMs, slowestMs].map((ms) => format(ms / 1000)))].join('–');
    return [
      name,
      items.toLocaleString('en'),
      String(runs),
      seconds,
      format(rate),
      format(rate / rateOf(baseline.cases[''])),
    ];
  });
  return [
    ['Contender', unit[0].toUpperCase() + unit.slice(1), 'Runs', 'Seconds', `Median ${unit}/s`, 'Ratio'],
    ...rows,
  ];
}

function byCase(outcomes: Map<string, Outcome>, baseline: Outcome): string[][] {
  const names = Object.keys(baseline.cases);
  const row = (title: string, cellOf: (outcome: Outcome) => number): string[] => [
    title,
    ...[...outcomes.values()].map((one) => format(cellOf(one))),
  ];
  const meanMs = ({ cases }: Outcome): number =>
    Math.exp(names.reduce((sum, name) => sum + Math.log(1000 / rateOf(cases[name])), 0) / names.length);
  return [
    ['Median milliseconds', ...outcomes.keys()],
    ...names.map((name) => row(name, ({ cases }) => 1000 / rateOf(cases[name]))),
    row('Geometric mean', meanMs),
    row('Speed ratio', (outcome) => meanMs(baseline) / meanMs(outcome)),
    row('Peak memory, MB', ({ peakBytes }) => peakBytes / 1e6),
  ];
}
