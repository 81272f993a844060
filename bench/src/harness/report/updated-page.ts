import type { Results } from '../results.ts';
import { runHeading, scenarioTables } from './sections.ts';

const MARKED = /(<!-- bench: ([^\n>]+?) -->)(?:(?!<!-- bench: )[\s\S])*?(<!-- \/bench -->)/g;

/**
 * Replaces what stands between `<!-- bench: NAME -->` and `<!-- /bench -->`. NAME is a scenario's, or `machine`, after
 * `growth ` for a run with `--growth`. A scenario that failed keeps its old tables.
 */
export function updatedPage(old: string, results: Results): { page: string; unplaced: string[] } {
  const passed = results.scenarios.filter(({ failure }) => failure === undefined);
  const prefix = passed.some(({ grown }) => grown) ? 'growth ' : '';
  const parts = new Map(passed.map((scenario) => [prefix + scenario.name, scenarioTables(scenario)]));
  if (passed.length > 0) parts.set(`${prefix}machine`, runHeading(results));
  const unplaced = new Set(parts.keys());
  const page = old.replace(MARKED, (whole, start: string, name: string, end: string) => {
    unplaced.delete(name);
    return parts.has(name) ? `${start}\n\n${parts.get(name)}\n\n${end}` : whole;
  });
  return { page, unplaced: [...unplaced] };
}
