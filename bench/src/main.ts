/** `npm run bench -- [FILTER]... [--scale FACTOR]` */
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { resultsTable } from './harness/results-table.ts';
import { runScenario } from './harness/run-scenario.ts';
import { SCENARIOS } from './scenarios.ts';

const { values, positionals: filters } = parseArgs({
  options: { scale: { type: 'string', default: '1' } },
  allowPositionals: true,
});
const scale = Number(values.scale);
const chosen = SCENARIOS.filter(({ name }) => filters.length === 0 || filters.some((filter) => name.includes(filter)));
if (chosen.length === 0 || !(scale > 0)) {
  console.error(
    `usage: npm run bench -- [FILTER]... [--scale FACTOR]\nscenarios: ${SCENARIOS.map(({ name }) => name).join(', ')}`,
  );
  process.exit(2);
}

console.log(`Node.js ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
for (const scenario of chosen) {
  const measurements = await runScenario(scenario, Math.ceil(scenario.size * scale));
  console.log(`\n${scenario.name}: ${scenario.description}\n\n${resultsTable(scenario, measurements)}`);
}
