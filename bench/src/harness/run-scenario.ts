import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Entrant } from './entrant.ts';
import type { Plan } from './plan.ts';
import { messageOf } from './protocol.ts';
import type { ContenderResult, ScenarioResult } from './results.ts';
import type { Mode } from './scenario.ts';
import { judgeTargets } from './targets.ts';

export interface Setting {
  /** The URL of the module that exports `SCENARIOS`. */
  readonly catalogue: string;
  readonly mode: Mode;
  /** Where each scenario gets its folder. */
  readonly directory: string;
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
  progress(text: string): void;
}

/** Each round begins with another contender, so that none always follows the same one. */
async function runRound(entrants: readonly Entrant[], which: string, index: number): Promise<void> {
  let first: { name: string; answer: string } | undefined;
  for (let turn = 0; turn < entrants.length; turn++) {
    const entrant = entrants[(turn + index) % entrants.length];
    const { name, runs } = entrant.contender;
    const answer = index < runs ? (await entrant.run(which, index))?.answer : undefined;
    if (answer === undefined) continue;
    first ??= { name, answer };
    if (answer !== first.answer) {
      const place = `run ${index + 1}${which && ` of "${which}"`}`;
      throw new Error(`in ${place}, "${name}" answers ${answer}, but "${first.name}" answers ${first.answer}`);
    }
  }
}

async function runCases(plan: Plan, entrants: readonly Entrant[], { progress, signal }: Setting): Promise<void> {
  const all = [...new Set(entrants.flatMap(({ cases }) => cases))];
  const chosen = all.filter(plan.wantsCase);
  if (chosen.length === 0 && all.length > 0) throw new Error(`--case matches none of its cases: ${all.join(', ')}`);
  for (const which of chosen) {
    const able = entrants.filter(({ cases }) => cases.includes(which));
    const rounds = Math.max(...able.map(({ contender }) => contender.runs));
    progress(`${plan.scenario.name}: ${which && `${which}, `}${rounds} ${rounds === 1 ? 'round' : 'rounds'}`);
    for (let index = 0; index < rounds; index++) {
      signal.throwIfAborted();
      await runRound(able, which, index);
    }
    for (const entrant of able) await entrant.close(which);
  }
}

async function measure(plan: Plan, size: number, setting: Setting): Promise<ContenderResult[]> {
  const { catalogue, mode, signal } = setting;
  const { scenario } = plan;
  const entrants = plan.contenders.map((contender) => new Entrant(contender));
  const endAll = (): Promise<unknown> => Promise.all(entrants.map((entrant) => entrant.end()));
  const folder = await mkdtemp(join(setting.directory, 'moraine-bench-'));
  signal.addEventListener('abort', endAll);
  try {
    for (const entrant of entrants) await entrant.install(mode);
    setting.progress(`${scenario.name}: preparing size ${size.toLocaleString('en')}`);
    await scenario.writeData?.(folder, size, mode);
    for (const entrant of entrants) {
      signal.throwIfAborted();
      await entrant.prepare({ catalogue, scenario: scenario.name, size, mode }, folder, setting.timeoutMs);
    }
    await runCases(plan, entrants, setting);
    signal.throwIfAborted();
    return entrants.map((entrant) => entrant.result());
  } finally {
    signal.removeEventListener('abort', endAll);
    await endAll();
    await rm(folder, { recursive: true, force: true });
  }
}

/** A failure is part of the result, so that the other scenarios can still run. */
export async function runScenario(plan: Plan, setting: Setting): Promise<ScenarioResult> {
  const { scenario, size, grownSize } = plan;
  const { name, description, unit, baseline, figuresOnly } = scenario;
  const start = performance.now();
  const found: Pick<ScenarioResult, 'contenders' | 'targets' | 'grown' | 'failure'> = { contenders: [], targets: [] };
  try {
    found.contenders = await measure(plan, size, setting);
    if (grownSize) found.grown = { size: grownSize, contenders: await measure(plan, grownSize, setting) };
    else found.targets = judgeTargets(scenario, found.contenders);
  } catch (error) {
    found.failure = setting.signal.aborted ? 'interrupted' : messageOf(error);
  }
  const seconds = (performance.now() - start) / 1000;
  return { name, description, unit, size, fullSize: scenario.size, baseline, figuresOnly, ...found, seconds };
}
