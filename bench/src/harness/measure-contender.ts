/** The child process that times one contender and sends the measurement to its parent. */
import { Bench } from 'tinybench';
import { SCENARIOS } from '../scenarios.ts';
import type { Measurement, Outcome } from './outcome.ts';
import type { Trial } from './scenario.ts';

const [scenarioName, contenderName, size] = process.argv.slice(2);
const contender = SCENARIOS.find(({ name }) => name === scenarioName)?.contenders.find(
  ({ name }) => name === contenderName,
);
if (!contender) throw new Error(`${scenarioName} has no contender ${contenderName}`);

async function measure(trial: Trial, runs: number): Promise<Measurement> {
  let index = 0;
  const bench = new Bench({ iterations: runs, time: 0, warmup: false, throws: true });
  const [{ result }] = await bench
    .add(contenderName, () => trial.run({ index: index++, latency() {}, report() {} }), {
      async: true,
      beforeEach: () => trial.before?.(),
      afterEach: () => trial.check?.(),
    })
    .run();
  if (result.state !== 'completed') throw new Error(`${contenderName} ended as ${result.state}`);
  const { p50, min, max, samplesCount } = result.latency;
  return {
    items: trial.items,
    runs: samplesCount,
    medianMs: p50,
    fastestMs: min,
    slowestMs: max,
    answer: trial.answer?.(),
  };
}

const trials = await contender.prepare(Number(size), { quick: false });
const cases: Outcome['cases'] = {};
for (const [name, trial] of trials instanceof Map ? trials : new Map([['', trials]]))
  cases[name] = await measure(trial, contender.runs);
const outcome: Outcome = { cases, peakBytes: process.resourceUsage().maxRSS * 1024 };
process.send?.(outcome, () => process.exit());
