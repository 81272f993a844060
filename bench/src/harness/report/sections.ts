/** The parts of the printed report. */
import type { Plan } from '../plan.ts';
import type { Results, ScenarioResult } from '../results.ts';
import { growthTable } from './growth.ts';
import { capitalised, paragraphs } from './markdown.ts';
import { measurementTables } from './tables.ts';

export function machineText({ hardware, versions }: Results): string {
  const { cores, cpu, memoryBytes, system } = hardware;
  const software = ['Node.js', 'RocksDB', 'Moraine'].map((name) => `${name} ${versions[name]}`);
  return `${cores} × ${cpu}, ${Math.round(memoryBytes / 2 ** 30)} GiB, ${system}; ${software.join(', ')}`;
}

export function runHeading(results: Results): string {
  return `\`${results.command}\`, ${results.date.slice(0, 10)}\n\n${machineText(results)}`;
}

export function scenarioTables(result: ScenarioResult): string {
  if (result.failure !== undefined) return `**Failed:** ${result.failure}`;
  return result.grown ? growthTable(result, result.grown.size) : measurementTables(result);
}

export function scenarioSection(result: ScenarioResult): string {
  const about = `${capitalised(result.description)}. Size ${result.size.toLocaleString('en')}.`;
  return paragraphs(`## ${result.name}`, about, scenarioTables(result));
}

export function runSummary({ scenarios }: Results): string {
  const seconds = Math.round(scenarios.reduce((sum, scenario) => sum + scenario.seconds, 0));
  const verdicts = scenarios.flatMap(({ targets }) => targets);
  const tally = ['met', 'missed', 'not measured'].flatMap((kind) => {
    const { length } = verdicts.filter(({ result }) => result === kind);
    return length > 0 ? `${length} ${kind}` : [];
  });
  const isResized = scenarios.some(({ size, fullSize, targets }) => size !== fullSize && targets.length > 0);
  const absent = new Set(
    scenarios.flatMap(({ contenders }) => contenders.flatMap(({ name, absent }) => (absent === undefined ? [] : name))),
  );
  const failed = scenarios.flatMap(({ name, failure }) => (failure === undefined ? [] : name));
  return [
    `${scenarios.length} ${scenarios.length === 1 ? 'scenario' : 'scenarios'} in ${seconds} s.`,
    tally.length > 0 && `Targets${isResized ? ' (set for other sizes)' : ''}: ${tally.join(', ')}.`,
    absent.size > 0 && `Absent: ${[...absent].join(', ')}.`,
    failed.length > 0 && `Failed: ${failed.join(', ')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function listOf(plans: readonly Plan[]): string {
  const entries = plans.map(({ scenario, size, contenders }) => [
    `${scenario.name}, size ${size.toLocaleString('en')}: ${scenario.description}`,
    ...contenders.map(
      ({ name, role, runs }) => `    ${name} (${role ? `${role}, ` : ''}${runs} ${runs > 1 ? 'runs' : 'run'})`,
    ),
  ]);
  return entries.flat().join('\n');
}
