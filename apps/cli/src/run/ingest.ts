import { StreamEngine } from '@moraine/stream';
import { UsageError } from '../exit.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { say } from '../terminal/messages.ts';
import { counted } from '../terminal/numbers.ts';
import { showProgress } from '../terminal/progress-bar.ts';
import { checkFiles, FileReader } from './files.ts';
import type { ReadingFlags } from './options.ts';
import { parseNamedStreamArgument } from './stream-arguments.ts';
import { Tally } from './tally.ts';

export interface IngestFlags extends ReadingFlags {
  readonly retainAge?: number;
  readonly retainBytes?: number;
  readonly retainAll?: boolean;
}

/** Stores events, and runs no query. */
export async function ingest(path: string, flags: IngestFlags): Promise<void> {
  const files = (flags.stream ?? []).map(parseNamedStreamArgument);
  if (files.length === 0) throw new UsageError('say what to store, as --stream IRI=FILE');
  checkFiles(files.map(({ file }) => file));
  const signal = watchForInterruption();
  await using engine = await StreamEngine.open(path, { resume: false });
  const streams = [...new Set(files.map(({ stream }) => stream))];
  const { retainAge: age, retainBytes: bytes, retainAll } = flags;
  const setsRetention = retainAll || age !== undefined || bytes !== undefined;
  const applyRetention = async (): Promise<void> => {
    const stored = await engine.storedStreams();
    for (const stream of streams) {
      const limits = setsRetention ? { age, bytes } : stored.find((one) => one.stream === stream)?.retention;
      if (limits) await engine.retain(stream, limits);
    }
  };

  const tally = new Tally(false);
  const reader = new FileReader(flags, tally, signal);
  await applyRetention();
  const hideProgress = showProgress(() => tally.progress());
  const failure = await engine
    .consume(files.map((file) => ({ stream: file.stream, events: reader.events(file) })))
    .catch((error) => error);
  hideProgress();
  await applyRetention();
  for (const { stream, events, from, to } of await engine.storedStreams()) {
    const span = [from, to].map((time) => new Date(time).toISOString()).join(' to ');
    if (streams.includes(stream)) say(`${stream} holds ${counted(events, 'event')}, from ${span}`);
  }
  tally.conclude(failure);
}
