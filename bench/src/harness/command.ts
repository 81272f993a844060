/** `npm run bench`, for any catalogue of scenarios. */
import { readFileSync, writeFileSync } from 'node:fs';
import { environment, packageVersions } from './environment.ts';
import { type Options, parseOptions } from './options.ts';
import { type Plan, plansFor } from './plan.ts';
import { messageOf } from './protocol.ts';
import { chartOf } from './report/chart.ts';
import { comparison } from './report/comparison.ts';
import { listOf, runHeading, runSummary, scenarioSection } from './report/sections.ts';
import { updatedPage } from './report/updated-page.ts';
import { FORMAT, FORMAT_VERSION, type Results, readResults } from './results.ts';
import { runScenario } from './run-scenario.ts';
import type { Scenario } from './scenario.ts';

const jsonOf = (results: Results): string => `${JSON.stringify(results, null, 2)}\n`;

function show(text: string, { json }: Options): void {
  if (!json) console.log(`${text}\n`);
}

function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => controller.abort());
  return controller.signal;
}

async function runAll(plans: Plan[], catalogue: URL, args: readonly string[], options: Options): Promise<Results> {
  const results: Results = {
    format: FORMAT,
    version: FORMAT_VERSION,
    ...(await environment(args, options.dir)),
    scenarios: [],
  };
  const setting = {
    catalogue: catalogue.href,
    mode: { quick: options.quick ?? false },
    directory: options.dir,
    timeoutMs: options.timeout * 1000,
    signal: interruption(),
    progress: (text: string) => console.error(`${text} …`),
  };
  show(runHeading(results), options);
  for (const plan of plans) {
    if (setting.signal.aborted) break;
    const result = await runScenario(plan, setting);
    results.scenarios.push(result);
    Object.assign(results.versions, packageVersions());
    if (result.failure) console.error(`error: ${result.name}: ${result.failure}`);
    show(scenarioSection(result), options);
    if (options.save) writeFileSync(options.save, jsonOf(results));
  }
  return results;
}

function replay(path: string, options: Options): Results {
  if (options.filters.length > 0) throw new Error('--from reports the whole of a saved run, and takes no filter');
  const results = readResults(path);
  show([runHeading(results), ...results.scenarios.map(scenarioSection)].join('\n\n'), options);
  if (options.save) writeFileSync(options.save, jsonOf(results));
  return results;
}

function report(results: Results, earlier: Results | undefined, options: Options): void {
  show(runSummary(results), options);
  if (options.json) process.stdout.write(jsonOf(results));
  if (earlier) console[options.json ? 'error' : 'log'](comparison(earlier, results));
  if (options.chart) writeFileSync(options.chart, chartOf(results));
  if (options.update) {
    const { page, unplaced } = updatedPage(readFileSync(options.update, 'utf8'), results);
    writeFileSync(options.update, page);
    if (unplaced.length > 0) console.error(`${options.update} has no marks for: ${unplaced.join(', ')}`);
  }
}

/** `catalogue` is a module that exports `SCENARIOS`. Gives the exit code. */
export async function bench(catalogue: URL, args: readonly string[]): Promise<number> {
  const options = parseOptions(args);
  try {
    // Read first: a mistake should not cost a run, and `--save` may replace the same file.
    const earlier = options.compare ? readResults(options.compare) : undefined;
    if (options.update) readFileSync(options.update);
    let results: Results;
    if (options.from) results = replay(options.from, options);
    else {
      const { SCENARIOS }: { SCENARIOS: readonly Scenario[] } = await import(catalogue.href);
      const plans = plansFor(SCENARIOS, options);
      if (options.list) {
        console.log(listOf(plans));
        return 0;
      }
      results = await runAll(plans, catalogue, args, options);
    }
    report(results, earlier, options);
    return results.scenarios.some(({ failure }) => failure !== undefined) ? 1 : 0;
  } catch (error) {
    console.error(`error: ${messageOf(error)}`);
    return 2;
  }
}
