/** `npm run bench -- [FILTER]... [--scale FACTOR] [--without CONTENDER]...` */
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { resultsTable } from './harness/results-table.ts';
import { runScenario } from './harness/run-scenario.ts';
import { SCENARIOS } from './scenarios.ts';

const { values, positionals: filters } = parseArgs({
  options: { scale: { type: 'string', default: '1' }, without: { type: 'string', multiple: true, default: [] } },
  allowPositionals: true,
});
const scale = Number(values.scale);
const chosen = SCENARIOS.filter(({ name }) => filters.length === 0 || filters.some((filter) => name.includes(filter)));
if (chosen.length === 0 || !(scale > 0)) {
  console.error(
    `usage: npm run bench -- [FILTER]... [--scale FACTOR] [--without CONTENDER]...\nscenarios: ${SCENARIOS.map(({ name }) => name).join(', ')}`,
  );
  process.exit(2);
}

console.log(`Node.js ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
for (const whole of chosen) {
  const contenders = whole.contenders.filter(({ name }) => !values.without.some((part) => name.includes(part)));
  if (contenders.length === 0) continue;
  const baseline = contenders.find(({ name }) => name === whole.baseline) ?? contenders[0];
  const scenario = { ...whole, contenders, baseline: baseline.name };
  const outcomes = await runScenario(scenario, Math.ceil(scenario.size * scale));
  console.log(`\n${scenario.name}: ${scenario.description}\n\n${resultsTable(scenario, outcomes)}`);
}
