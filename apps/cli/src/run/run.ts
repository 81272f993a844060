import { type ContinuousQuery, StreamEngine } from '@moraine/stream';
import { print } from '../output/print.ts';
import { REPORT_FORMATS } from '../output/report-formats.ts';
import { inQueryFile, readQueryFile } from '../query-file.ts';
import { Interruption, watchForInterruption } from '../terminal/interruption.ts';
import { say } from '../terminal/messages.ts';
import { counted } from '../terminal/numbers.ts';
import { showProgress } from '../terminal/progress-bar.ts';
import { Inputs } from './inputs.ts';
import type { RunOptions } from './options.ts';
import { Tally } from './tally.ts';

/** Events in, stored, windowed, joined with static data, results out. */
export async function run(queryFile: string, options: RunOptions): Promise<void> {
  const text = await readQueryFile(queryFile);
  const inputs = new Inputs(await checkQuery(queryFile, text), options);
  const interruption = watchForInterruption();
  await using engine = await StreamEngine.open(options.db);
  const query = await engine.register(text, { lateness: options.lateness });

  const tally = new Tally();
  const queryFailure = new AbortController();
  const signal = AbortSignal.any([interruption, queryFailure.signal]);
  signal.addEventListener('abort', () => query.stop());
  const printing = printReports(query, options, tally, interruption).catch((error) => queryFailure.abort(error));
  const hideProgress = showProgress(() => tally.progress());
  let failure: unknown;
  try {
    const sources = await inputs.eventSources(engine, tally, signal);
    await engine.addStatic(inputs.staticData(tally, signal));
    await engine.consume(sources);
  } catch (error) {
    failure = error;
  }
  await query.stop();
  await printing;
  hideProgress();

  failure = signal.aborted ? signal.reason : failure;
  if (failure instanceof Interruption) {
    say(`stopped early: ${failure.message}`);
    process.exitCode = failure.exitCode;
  }
  if (query.lateEvents > 0) {
    say(
      `warning: ${counted(query.lateEvents, 'event')} came too late for a window; --lateness keeps windows open longer`,
    );
  }
  const hasFailed = failure !== undefined && !(failure instanceof Interruption);
  if (!hasFailed || tally.events > 0) say(tally.summary(query.lateEvents));
  if (hasFailed) throw failure;
}

/** Registers the query where nothing is stored, so that a mistake in it leaves no new database behind. */
async function checkQuery(queryFile: string, text: string): Promise<ContinuousQuery> {
  await using engine = await StreamEngine.open();
  return await engine.register(text).catch((error) => Promise.reject(inQueryFile(queryFile, error)));
}

async function printReports(
  query: ContinuousQuery,
  options: RunOptions,
  tally: Tally,
  signal: AbortSignal,
): Promise<void> {
  const { preamble, format } = REPORT_FORMATS[options.format](query.variables);
  await print(preamble, signal);
  for await (const report of query) {
    if (signal.aborted) return;
    tally.reports++;
    await print(format(report), signal);
  }
}
