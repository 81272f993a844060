import { type Database, open, openTemporary } from '@moraine/kv';
import { parseTime, respellColumns } from '@moraine/rdf/internal';
import { type ContinuousQuery, type QueryDescription, type RegisterOptions, StreamEngine } from '@moraine/stream';
import { BASELINE_NAMESPACE } from '@moraine/stream/internal';
import { openForReading } from '../databases.ts';
import { print } from '../output/print.ts';
import { REPORT_FORMATS } from '../output/report-formats.ts';
import { lookInDatabase } from '../predicates/in-database.ts';
import { PredicateCheck } from '../predicates/predicate-check.ts';
import { inQueryFile, readQueryFile } from '../query-file.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { say } from '../terminal/messages.ts';
import { counted } from '../terminal/numbers.ts';
import { showProgress } from '../terminal/progress-bar.ts';
import { FileReader } from './files.ts';
import { checkStored, type Inputs, planInputs } from './inputs.ts';
import type { RunOptions } from './options.ts';
import { Tally } from './tally.ts';

/** Events in, stored, windowed, joined with static data, results out. */
export async function run(queryFile: string, options: RunOptions): Promise<void> {
  const text = await readQueryFile(queryFile);
  const { lateness, idleTimeout, maxJump, baseline } = options;
  const now = options.now === undefined ? undefined : parseTime(options.now, options.timezone);
  const settings: RegisterOptions = { lateness, idleTimeout, maxJump, now, baseline };
  const description = await describe(queryFile, text, settings);
  const interruption = watchForInterruption();
  if (options.explain) return print(description.plan, interruption);

  const inputs = planInputs(description, options);
  await using db = await openDatabase(options.db, inputs, description);
  await using engine = await StreamEngine.open(db, { resume: false });
  await checkStored(inputs.replayed, engine);

  const tally = new Tally();
  const queryFailure = new AbortController();
  const signal = AbortSignal.any([interruption, queryFailure.signal]);
  const { predicates, loggedStreams } = description;
  const reader = new FileReader(options, tally, signal, predicates);
  const check = new PredicateCheck(predicates.filter((iri) => !iri.startsWith(BASELINE_NAMESPACE)));
  const hideProgress = showProgress(() => tally.progress());
  let query: ContinuousQuery | undefined;
  let printing: Promise<void> | undefined;
  let failure: unknown;
  signal.addEventListener('abort', () => query?.stop());
  try {
    await engine.addStatic(check.watch(reader.staticData(options.static ?? [])));
    for (const file of inputs.past)
      for await (const batch of check.watch(reader.events(file))) await engine.add(file.stream, batch);
    signal.throwIfAborted();
    query = await engine.register(text, { ...settings, onWarning: (message) => say(`warning: ${message}`) });
    printing = printReports(query, options, tally, interruption).catch((error) => queryFailure.abort(error));
    await engine.consume([
      ...inputs.live.map((file) => ({ stream: file.stream, events: check.watch(reader.events(file)) })),
      ...inputs.replayed.map((stream) => ({
        stream,
        events: check.watch(tally.count(respellColumns(engine.storedEvents(stream), predicates), signal)),
        store: false,
      })),
    ]);
  } catch (error) {
    failure = error;
    await query?.stop();
  }
  await printing;
  hideProgress();
  if (query) warnOfDisorder(query);
  // A live source ends only by an interruption, and then the warning says why nothing came.
  const mayWarn = check.hasMissing && (signal.aborted ? tally.reports === 0 && tally.events > 0 : !failure);
  if (mayWarn && (!db || (await lookInDatabase(check, db, engine, loggedStreams)))) check.warn();
  tally.conclude(signal.aborted ? signal.reason : failure, query?.lateEvents ?? 0);
}

async function describe(queryFile: string, text: string, settings: RegisterOptions): Promise<QueryDescription> {
  await using engine = await StreamEngine.open();
  try {
    return engine.describe(text, settings);
  } catch (error) {
    throw inQueryFile(queryFile, error);
  }
}

async function openDatabase(
  path: string | undefined,
  { live, past }: Inputs,
  { loggedStreams }: QueryDescription,
): Promise<Database | undefined> {
  if (path === undefined) return loggedStreams.length > 0 ? openTemporary() : undefined;
  return live.length + past.length > 0 ? open(path) : openForReading(path);
}

async function printReports(
  query: ContinuousQuery,
  options: RunOptions,
  tally: Tally,
  signal: AbortSignal,
): Promise<void> {
  const { preamble, format } = REPORT_FORMATS[options.format](query);
  await print(preamble, signal);
  for await (const report of query) {
    if (signal.aborted) return;
    tally.reports++;
    await print(format(report), signal);
  }
}

function warnOfDisorder({ lateEvents, eventsAhead }: ContinuousQuery): void {
  if (lateEvents > 0)
    say(
      `warning: ${counted(lateEvents, 'event')} came too late for a window; --sort puts a file in order first, and --lateness keeps windows open longer`,
    );
  if (eventsAhead > 0)
    say(`warning: ${counted(eventsAhead, 'event')} lay more than --max-jump ahead, and did not move the watermark`);
}
