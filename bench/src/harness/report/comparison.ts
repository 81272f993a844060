/** How a run differs from a saved one. Ratios to a peer are compared, as they carry over from machine to machine. */
import { noiseOf, ratioOf } from '../ratios.ts';
import type { ContenderResult, Results, ScenarioResult } from '../results.ts';
import { paragraphs, rounded, table } from './markdown.ts';

/** A change counts when it is this many times the noise of both runs together. */
const SIGNIFICANCE = 2;

interface Reading {
  readonly value: number;
  readonly noise: number;
}

interface Change {
  readonly what: string;
  readonly measure: string;
  readonly before: Reading;
  readonly after: Reading;
}

interface Side {
  readonly scenario: ScenarioResult;
  readonly contender: ContenderResult;
}

/** Both ratios are to the same contender, even if another one was the best peer then. */
function ratioChange(then: Side, now: Side, which: string): Omit<Change, 'what'> | undefined {
  const inBoth = now.scenario.contenders.filter(({ name }) =>
    then.scenario.contenders.some((other) => other.name === name && which in other.cases),
  );
  const after = ratioOf({ ...now.scenario, contenders: inBoth }, now.contender, which);
  if (!after || after.against === now.contender.name) return undefined;
  const before = ratioOf(then.scenario, then.contender, which, [after.against]);
  return before && { measure: `ratio to ${after.against}`, before, after };
}

function rateChange(then: Side, now: Side, which: string): Omit<Change, 'what'> {
  const [before, after] = [then, now].map(({ contender: { cases } }) => ({
    value: cases[which].rate,
    noise: noiseOf(cases[which]),
  }));
  return { measure: `${now.scenario.unit}/s`, before, after };
}

function changesOf(earlier: ScenarioResult, scenario: ScenarioResult, isSameMachine: boolean): Change[] {
  return scenario.contenders.flatMap((contender) => {
    const old = earlier.contenders.find(({ name }) => name === contender.name);
    if (contender.role || !old) return [];
    const [then, now] = [
      { scenario: earlier, contender: old },
      { scenario, contender },
    ];
    return Object.keys(contender.cases).flatMap((which) => {
      if (!old.cases[which]) return [];
      const change = ratioChange(then, now, which) ?? (isSameMachine && rateChange(then, now, which));
      return change ? { what: [scenario.name, contender.name, which].filter(Boolean).join(': '), ...change } : [];
    });
  });
}

const thresholdOf = ({ before, after }: Change): number => SIGNIFICANCE * Math.hypot(before.noise, after.noise);

function verdictOf(change: Change): string {
  const step = Math.log(change.after.value / change.before.value);
  if (!(Math.abs(step) > thresholdOf(change))) return 'within noise';
  return step > 0 ? 'better' : '**worse**';
}

function obstacle(earlier: ScenarioResult | undefined, scenario: ScenarioResult): string | undefined {
  if (!earlier) return 'the saved run does not have it';
  if (earlier.failure !== undefined || scenario.failure !== undefined) return 'it failed in one of the runs';
  if (earlier.size !== scenario.size) return `its size was ${earlier.size}, and is ${scenario.size}`;
  return scenario.figuresOnly ? 'it is not about speed' : undefined;
}

export function comparison(saved: Results, results: Results): string {
  const isSameMachine = saved.hardware.cpu === results.hardware.cpu && saved.hardware.cores === results.hardware.cores;
  const changes: Change[] = [];
  const notes: string[] = [];
  for (const scenario of results.scenarios) {
    const earlier = saved.scenarios.find(({ name }) => name === scenario.name);
    const reason = obstacle(earlier, scenario);
    const found = earlier && !reason ? changesOf(earlier, scenario, isSameMachine) : [];
    changes.push(...found);
    if (found.length === 0)
      notes.push(`- ${scenario.name} is not compared: ${reason ?? 'the runs have no ratio in common'}.`);
  }
  const percent = new Intl.NumberFormat('en', { style: 'percent', signDisplay: 'exceptZero' });
  return paragraphs(
    `## Compared with Moraine ${saved.versions.Moraine}, ${saved.date.slice(0, 10)}`,
    table(changes, [
      ['What', ({ what }) => what],
      ['Measure', ({ measure }) => measure],
      ['Before', ({ before }) => rounded(before.value)],
      ['Now', ({ after }) => rounded(after.value)],
      ['Change', ({ before, after }) => percent.format(after.value / before.value - 1)],
      ['Noise', (change) => `±${Math.round(100 * thresholdOf(change))}%`],
      ['Verdict', verdictOf],
    ]),
    notes.join('\n'),
  );
}
