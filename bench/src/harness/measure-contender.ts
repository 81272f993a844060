/** The child process that times one contender and sends the measurement to its parent. */
import { Bench } from 'tinybench';
import { SCENARIOS } from '../scenarios.ts';
import type { Measurement } from './scenario.ts';

const [scenarioName, contenderName, size] = process.argv.slice(2);
const contender = SCENARIOS.find(({ name }) => name === scenarioName)?.contenders.find(
  ({ name }) => name === contenderName,
);
if (!contender) throw new Error(`${scenarioName} has no contender ${contenderName}`);

const trial = await contender.prepare(Number(size));
const bench = new Bench({ iterations: contender.runs, time: 0, warmup: false, throws: true });
const [{ result }] = await bench
  .add(contender.name, () => trial.run(), { async: true, afterEach: () => trial.check() })
  .run();
if (result.state !== 'completed') throw new Error(`${contender.name} ended as ${result.state}`);

const { p50, min, max, samplesCount } = result.latency;
const measurement: Measurement = {
  items: trial.items,
  runs: samplesCount,
  medianMs: p50,
  fastestMs: min,
  slowestMs: max,
};
process.send?.(measurement, () => process.exit());
