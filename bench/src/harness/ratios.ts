import type { ContenderResult, Measurement, ScenarioResult } from './results.ts';

export type Field = Pick<ScenarioResult, 'contenders' | 'baseline'>;

export interface Ratio {
  readonly value: number;
  readonly against: string;
  /** The spreads of both sides together, as a share of the value. */
  readonly noise: number;
}

/** A single run shows no spread, and a few runs can agree by chance. */
const SPREAD_OF_ONE_RUN = 0.1;
const LEAST_SPREAD = 0.02;

export function noiseOf({ spread }: Measurement): number {
  return Math.max(spread ?? SPREAD_OF_ONE_RUN, LEAST_SPREAD);
}

export function casesOf({ contenders }: Field): string[] {
  return [...new Set(contenders.flatMap(({ cases }) => Object.keys(cases)))];
}

/** Our own contenders, other than the baseline. */
export function subjectsOf({ contenders, baseline }: Field): ContenderResult[] {
  return contenders.filter(({ name, role }) => !role && name !== baseline);
}

/** The ratio of a contender's rate to the best of `rivals`: by default to the baseline, or else to the best peer. */
export function ratioOf(
  field: Field,
  contender: ContenderResult,
  which: string,
  rivals: readonly string[] | undefined = field.baseline === undefined ? undefined : [field.baseline],
): Ratio | undefined {
  const own = contender.cases[which];
  const [best] = field.contenders
    .filter(({ name, role, cases }) => cases[which]?.rate && (rivals ? rivals.includes(name) : role === 'peer'))
    .sort((a, b) => b.cases[which].rate - a.cases[which].rate);
  if (!own?.rate || !best) return undefined;
  const other = best.cases[which];
  return { value: own.rate / other.rate, against: best.name, noise: Math.hypot(noiseOf(own), noiseOf(other)) };
}
