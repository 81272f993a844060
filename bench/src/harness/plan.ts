/** From the command line to what is run: which scenarios, contenders and cases, how large and how often. */
import type { Options } from './options.ts';
import { type Contender, type Scenario, SUITES } from './scenario.ts';

const QUICK_SHARE = 1 / 50;
/** For `--quick` and `--growth`. */
const FEW_RUNS = 3;
const GROWTH = 10;

export interface Plan {
  readonly scenario: Scenario;
  readonly size: number;
  readonly grownSize?: number;
  /** Those that take part, each with its runs for this time. */
  readonly contenders: readonly Contender[];
  wantsCase(name: string): boolean;
}

const holds = (name: string, part: string): boolean => name.toLowerCase().includes(part.toLowerCase());
const holdsAny = (name: string, parts: readonly string[]): boolean => parts.some((part) => holds(name, part));

function matches({ name }: Scenario, filter: string): boolean {
  return SUITES.some((suite) => suite === filter) ? name.startsWith(`${filter}/`) : holds(name, filter);
}

function chosenScenarios(all: readonly Scenario[], filters: readonly string[]): Scenario[] {
  const stray = filters.find((filter) => !all.some((scenario) => matches(scenario, filter)));
  if (stray?.endsWith('.json')) throw new Error(`no scenario matches "${stray}"; did you mean --save ${stray}?`);
  if (stray) throw new Error(`no scenario matches "${stray}"; there are ${all.map(({ name }) => name).join(', ')}`);
  return SUITES.flatMap((suite) => all.filter((scenario) => matches(scenario, suite))).filter(
    (scenario) => filters.length === 0 || filters.some((filter) => matches(scenario, filter)),
  );
}

function checkNamesContenders(scenarios: readonly Scenario[], option: string, parts: readonly string[]): void {
  const names = [...new Set(scenarios.flatMap(({ contenders }) => contenders.map(({ name }) => name)))];
  const stray = parts.find((part) => !names.some((name) => holds(name, part)));
  if (stray) throw new Error(`${option} "${stray}" matches no contender; there are: ${names.join('; ')}`);
}

function runsOf({ name, role, runs, quickRuns }: Contender, options: Options): number {
  if (role && (options.ours || options.growth)) return 0;
  if (holdsAny(name, options.without) || (options.only.length > 0 && !holdsAny(name, options.only))) return 0;
  const usual = options.quick ? (quickRuns ?? Math.min(runs, FEW_RUNS)) : runs;
  return Math.min(usual, options.maxRuns ?? (options.growth ? FEW_RUNS : usual));
}

function sizeOf({ size, quickSize, growthSize }: Scenario, options: Options): number {
  if (options.size) return options.size;
  const usual = options.quick ? (quickSize ?? size * QUICK_SHARE) : options.growth ? (growthSize ?? size) : size;
  return Math.ceil(usual * options.scale);
}

export function plansFor(all: readonly Scenario[], options: Options): Plan[] {
  const scenarios = chosenScenarios(all, options.filters);
  checkNamesContenders(scenarios, '--without', options.without);
  checkNamesContenders(scenarios, '--only', options.only);
  const plans = scenarios
    .map((scenario): Plan => {
      const size = sizeOf(scenario, options);
      return {
        scenario,
        size,
        grownSize: options.growth ? size * GROWTH : undefined,
        contenders: scenario.contenders
          .map((contender) => ({ ...contender, runs: runsOf(contender, options) }))
          .filter(({ runs }) => runs > 0),
        wantsCase: (name) => name === '' || options.case.length === 0 || holdsAny(name, options.case),
      };
    })
    .filter(({ size, contenders }) => size > 0 && contenders.length > 0);
  if (plans.length === 0)
    throw new Error(`these options leave out all of ${scenarios.map(({ name }) => name).join(', ')}`);
  return plans;
}
