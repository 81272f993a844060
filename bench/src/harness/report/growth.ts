import type { Measurement, ScenarioResult } from '../results.ts';
import { median } from '../statistics.ts';
import { paragraphs, rounded, table } from './markdown.ts';

/** Sorting and deeper trees cost a little more than in proportion, and so does noise. */
const ALLOWANCE = 1.5;

interface Pair {
  readonly name: string;
  readonly which: string;
  readonly small: Measurement;
  readonly large: Measurement;
}

const secondsOf = ({ runs }: Measurement): number => median(runs.map(({ ms }) => ms / 1000));
const itemsOf = ({ runs }: Measurement): number => median(runs.map(({ items }) => items));
const megabytesOf = ({ peakBytes }: Measurement): number | undefined => peakBytes && peakBytes / 1e6;

type Measure = (one: Measurement) => number | undefined;

function factor({ small, large }: Pair, measure: Measure): number | undefined {
  const [from, to] = [measure(small), measure(large)];
  return from && to && to / from;
}

function pairsOf({ contenders, grown }: ScenarioResult): Pair[] {
  return contenders.flatMap(({ name, cases }) =>
    Object.entries(cases).flatMap(([which, small]) => {
      const large = grown?.contenders.find((other) => other.name === name)?.cases[which];
      return large ? [{ name, which, small, large }] : [];
    }),
  );
}

export function growthTable(result: ScenarioResult, grownSize: number): string {
  const limit = (ALLOWANCE * grownSize) / result.size;
  const both = (measure: Measure) => (pair: Pair) =>
    `${rounded(measure(pair.small))} → ${rounded(measure(pair.large))}`;
  const times = (measure: Measure) => (pair: Pair) => rounded(factor(pair, measure));
  const isSteep = (pair: Pair): boolean => [secondsOf, megabytesOf].some((one) => (factor(pair, one) ?? 0) > limit);
  return paragraphs(
    `From size ${result.size.toLocaleString('en')} to ${grownSize.toLocaleString('en')}:`,
    table(pairsOf(result), [
      ['Contender', ({ name }) => name],
      ['Case', ({ which }) => which],
      ['Work ×', times(itemsOf)],
      ['Seconds a run', both(secondsOf)],
      ['Time ×', times(secondsOf)],
      ['Peak MB', both(megabytesOf)],
      ['Memory ×', times(megabytesOf)],
      ['Note', (pair) => (isSteep(pair) ? '**grows faster than the data**' : '')],
    ]),
  );
}
