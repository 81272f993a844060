import { casesOf, type Field, ratioOf } from './ratios.ts';
import type { ContenderResult, Measurement, Verdict } from './results.ts';
import type { Figures, FigureTarget, RatioTarget, Scenario } from './scenario.ts';
import { geometricMean } from './statistics.ts';

/** A trial's figures, with the harness's own. */
export function allFigures({ latency, figures, peakBytes }: Measurement): Figures {
  return {
    ...(latency && { 'p50 ms': latency.p50Ms, 'p99 ms': latency.p99Ms }),
    ...figures,
    ...(peakBytes !== undefined && { 'Peak MB': peakBytes / 1e6 }),
  };
}

function judged(which: string, target: string, measured: unknown, least = -Infinity, most = Infinity): Verdict {
  if (typeof measured !== 'number') return { case: which, target, result: 'not measured' };
  return { case: which, target, measured, result: measured >= least && measured <= most ? 'met' : 'missed' };
}

function judgeFigure({ figure, atLeast, atMost }: FigureTarget, own: ContenderResult, cases: string[]): Verdict[] {
  const limits = [atLeast !== undefined && `at least ${atLeast}`, atMost !== undefined && `at most ${atMost}`];
  const text = `${own.name}: ${figure} ${limits.filter(Boolean).join(' and ')}`;
  return cases.map((which) => judged(which, text, allFigures(own.cases[which])[figure], atLeast, atMost));
}

function judgeRatio(target: RatioTarget, own: ContenderResult, cases: string[], field: Field): Verdict[] {
  const rivals = target.against === undefined ? undefined : [target.against].flat();
  const whom = rivals && `${rivals.length > 1 ? 'the best of ' : ''}${rivals.join(', ')}`;
  const text = `${own.name}: at least ${Number(target.atLeast.toPrecision(3))} × ${whom ?? field.baseline ?? 'the best peer'}`;
  const ratios = cases.map((which) => ratioOf(field, own, which, rivals)?.value);
  if (!target.onAverage) return cases.map((which, i) => judged(which, text, ratios[i], target.atLeast));
  const isWhole = ratios.length === (target.cases ?? casesOf(field)).length && ratios.every((one) => one !== undefined);
  return [judged('geometric mean', text, isWhole ? geometricMean(ratios) : undefined, target.atLeast)];
}

/** A target of a contender or case that was left out gets no verdict. */
export function judgeTargets(scenario: Scenario, contenders: ContenderResult[]): Verdict[] {
  return (scenario.targets ?? []).flatMap((target) => {
    const own = contenders.find(({ name }) => name === (target.of ?? scenario.contenders[0].name));
    const cases = Object.keys(own?.cases ?? {}).filter((which) => target.cases?.includes(which) ?? true);
    if (!own || cases.length === 0) return [];
    if (!('figure' in target)) return judgeRatio(target, own, cases, { contenders, baseline: scenario.baseline });
    // The peak of the last case is that of the whole process.
    return target.figure === 'Peak MB' && !target.cases
      ? judgeFigure(target, own, cases.slice(-1)).map((verdict) => ({ ...verdict, case: '' }))
      : judgeFigure(target, own, cases);
  });
}
