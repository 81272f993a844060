import type { Measurement, Scenario } from './scenario.ts';

const threeDigits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

/** A Markdown table, so that it can go into the docs as it is. */
export function resultsTable({ unit, baseline }: Scenario, measurements: Map<string, Measurement>): string {
  const rateOf = ({ items, medianMs }: Measurement): number => (1000 * items) / medianMs;
  const baselineRate = rateOf(measurements.get(baseline) as Measurement);
  const rows = [...measurements].map(([name, measurement]) => [
    name,
    measurement.items.toLocaleString('en'),
    String(measurement.runs),
    `${threeDigits.format(measurement.fastestMs / 1000)}–${threeDigits.format(measurement.slowestMs / 1000)}`,
    threeDigits.format(rateOf(measurement)),
    threeDigits.format(rateOf(measurement) / baselineRate),
  ]);
  const header = ['Contender', unit[0].toUpperCase() + unit.slice(1), 'Runs', 'Seconds', `Median ${unit}/s`, 'Ratio'];
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column].length)));
  const rule = widths.map((width, column) => (column === 0 ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return [header, rule, ...rows].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}
