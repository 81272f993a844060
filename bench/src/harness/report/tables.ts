/** A scenario's measurements as Markdown. */
import { casesOf, ratioOf, subjectsOf } from '../ratios.ts';
import type { ContenderResult, Measurement, ScenarioResult } from '../results.ts';
import { geometricMean, median } from '../statistics.ts';
import { allFigures } from '../targets.ts';
import { type Column, capitalised, paragraphs, rounded, table } from './markdown.ts';

const PEAK = 'Peak MB';

const measured = ({ contenders }: ScenarioResult): ContenderResult[] =>
  contenders.filter(({ cases }) => Object.keys(cases).length > 0);
const measurementsOf = ({ contenders }: ScenarioResult): Measurement[] =>
  contenders.flatMap(({ cases }) => Object.values(cases));
const optional = (value: number | string | undefined): string | undefined =>
  value === undefined ? undefined : rounded(value);

function spreadText({ spread }: Measurement): string | undefined {
  return spread === undefined ? undefined : `±${Math.round(100 * spread)}%`;
}

function secondsText({ runs }: Measurement): string {
  const seconds = runs.map(({ ms }) => ms / 1000);
  return [...new Set([Math.min(...seconds), Math.max(...seconds)].map(rounded))].join('–');
}

function figureHeadings(result: ScenarioResult): string[] {
  const headings = new Set(measurementsOf(result).flatMap((one) => Object.keys(allFigures(one))));
  return [...headings].filter((heading) => heading !== PEAK);
}

function latencyKinds(result: ScenarioResult): string[] {
  return [...new Set(measurementsOf(result).flatMap(({ latency }) => latency?.of ?? []))];
}

function latencyNote(result: ScenarioResult): string | false {
  const kinds = latencyKinds(result);
  return kinds.length > 0 && `p50 and p99 are of ${kinds.join(', or ')}.`;
}

function byContender(result: ScenarioResult): string {
  const column = (heading: string, cellOf: (one: Measurement) => string | undefined): Column<ContenderResult> => [
    heading,
    ({ cases }) => cellOf(cases['']),
  ];
  const speed: Column<ContenderResult>[] = [
    column('Runs', ({ runs }) => String(runs.length)),
    column('Seconds', secondsText),
    column(`Median ${result.unit}/s`, ({ rate }) => rounded(rate)),
    column('Spread', spreadText),
    ['Ratio', (contender) => optional(ratioOf(result, contender, '')?.value)],
  ];
  const rows = table(measured(result), [
    ['Contender', ({ name }) => name],
    column(capitalised(result.unit), ({ runs }) =>
      Math.round(median(runs.map(({ items }) => items))).toLocaleString('en'),
    ),
    ...(result.figuresOnly ? [] : speed),
    ...[...figureHeadings(result), PEAK].map((heading) => column(heading, (one) => optional(allFigures(one)[heading]))),
  ]);
  return paragraphs(rows, latencyNote(result));
}

/** A row of a table by case: its title, and what it has for each contender and for each of our ratios. */
interface Line {
  readonly title: string;
  cell(contender: ContenderResult): string | undefined;
  ratio?(contender: ContenderResult): string | undefined;
}

function matrix(result: ScenarioResult, corner: string, lines: readonly Line[]): string {
  const subjects = subjectsOf(result);
  const ratioHeading = (name: string): string =>
    `${subjects.length > 1 ? `${name} ÷` : 'Ratio to'} ${result.baseline ?? 'best peer'}`;
  return table(lines, [
    [corner, ({ title }) => title],
    ...measured(result).map((one): Column<Line> => [one.name, (line) => line.cell(one)]),
    ...subjects.map((one): Column<Line> => [ratioHeading(one.name), (line) => (line.ratio ? line.ratio(one) : '')]),
  ]);
}

function rateLines(result: ScenarioResult): Line[] {
  const names = casesOf(result);
  const meanOf = (pick: (which: string) => number | undefined): string | undefined => {
    const values = names.map(pick);
    return values.every((value) => value !== undefined) ? rounded(geometricMean(values)) : undefined;
  };
  const mean: Line = {
    title: 'Geometric mean',
    cell: ({ cases }) => meanOf((which) => cases[which]?.rate),
    ratio: (one) => meanOf((which) => ratioOf(result, one, which)?.value),
  };
  return [
    ...names.map(
      (which): Line => ({
        title: which,
        cell: ({ cases }) => cases[which] && `${rounded(cases[which].rate)} ${spreadText(cases[which]) ?? ''}`.trim(),
        ratio: (one) => optional(ratioOf(result, one, which)?.value),
      }),
    ),
    ...(names.length > 1 && measured(result).some(mean.cell) ? [mean] : []),
    { title: 'Runs', cell: ({ cases }) => String(Math.max(...Object.values(cases).map(({ runs }) => runs.length))) },
  ];
}

function figureMatrix(result: ScenarioResult, heading: string): string {
  const isMixed = latencyKinds(result).length > 1;
  const lines = casesOf(result).map((which): Line => {
    const of = result.contenders.map(({ cases }) => cases[which]?.latency?.of).find(Boolean);
    return {
      title: heading === 'p99 ms' && isMixed ? `${which} (${of})` : which,
      cell: ({ cases }) => cases[which] && optional(allFigures(cases[which])[heading]),
    };
  });
  return matrix(
    result,
    heading === 'p99 ms' && !isMixed ? `p99 ms of ${latencyKinds(result)[0]}` : heading,
    lines.filter((line) => result.contenders.some(line.cell)),
  );
}

function byCase(result: ScenarioResult): string {
  const peak: Line = {
    title: PEAK,
    cell: ({ cases }) =>
      optional(Math.max(...Object.values(cases).map(({ peakBytes = 0 }) => peakBytes / 1e6)) || undefined),
  };
  // Beside the rates, the median latency would say the same again.
  const headings = figureHeadings(result).filter((heading) => result.figuresOnly || heading !== 'p50 ms');
  return paragraphs(
    !result.figuresOnly && matrix(result, `Median ${result.unit}/s`, [...rateLines(result), peak]),
    ...(result.figuresOnly ? [...headings, PEAK] : headings).map((heading) => figureMatrix(result, heading)),
  );
}

function targetTable({ targets, size, fullSize }: ScenarioResult): string | false {
  if (targets.length === 0) return false;
  const rows = table(targets, [
    ['Target', ({ target }) => target],
    ['Case', (verdict) => verdict.case],
    ['Measured', ({ measured: value }) => optional(value)],
    ['Result', ({ result }) => (result === 'missed' ? '**missed**' : result)],
  ]);
  return paragraphs(rows, size !== fullSize && `The targets are set for size ${fullSize.toLocaleString('en')}.`);
}

export function measurementTables(result: ScenarioResult): string {
  const absences = result.contenders.flatMap(({ name, absent }) =>
    absent === undefined ? [] : `- ${name} is absent: ${absent}`,
  );
  return paragraphs(
    casesOf(result).some(Boolean) ? byCase(result) : byContender(result),
    absences.join('\n'),
    targetTable(result),
  );
}
