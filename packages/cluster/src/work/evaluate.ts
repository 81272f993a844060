import { storedQuery } from '@moraine/stream/internal';
import type { Member } from '../member.ts';
import type { ActiveQuery } from '../queries/records.ts';
import { Evaluator } from './evaluator.ts';
import type { Outbox } from './outbox.ts';
import { Silence } from './silence.ts';

/** Evaluates a query, or one partition of it, from where its chain ends until its run does. */
export async function evaluate(
  { log, copy, limits }: Member,
  { text, options, run }: ActiveQuery,
  partition: number | undefined,
  outbox: Outbox,
  signal: AbortSignal,
): Promise<void> {
  const { blueprint } = storedQuery(text, options);
  using history = run.historyFrom === undefined ? undefined : await copy.history(run.historyFrom, run.id);
  await using evaluator = new Evaluator(
    {
      log,
      copy,
      limits,
      blueprint,
      run,
      partition,
      history,
      onProgress: (state, results) => outbox.put(state, results),
    },
    outbox.progress,
  );
  signal.throwIfAborted();
  signal.addEventListener('abort', () => evaluator.interrupt().catch(() => {}));
  let next = await evaluator.begin();
  await outbox.flush();
  if (outbox.progress.end) return;

  const { liveStreams, settings } = blueprint;
  const silence =
    settings.idleTimeout === undefined || partition
      ? undefined
      : new Silence(log, run.id, liveStreams, settings.idleTimeout);
  for await (const entries of log.follow(next, evaluator.reader, signal)) {
    if (entries.length > 0) await evaluator.take(entries);
    next += entries.length;
    await outbox.flush();
    if (outbox.progress.end) return;
    await silence?.watch(entries, next - 1);
  }
}
