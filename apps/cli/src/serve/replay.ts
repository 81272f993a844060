import type { ReplayTarget } from '@moraine/server';
import { UsageError } from '../exit.ts';
import { checkFiles, readOptionsOf } from '../run/files.ts';
import type { ReadingFlags } from '../run/options.ts';
import { STANDARD_INPUT } from '../run/stream-arguments.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { clearStatus, say, showStatus } from '../terminal/messages.ts';
import { counted } from '../terminal/numbers.ts';

interface Flags
  extends Omit<ReadingFlags, 'stream'>,
    Partial<Record<'stream' | 'db' | 'server' | 'token' | 'mqtt' | 'topic', string>> {
  rate: number;
  loop?: boolean;
  addTimestamps?: boolean;
}

function targetOf({ stream, db, server, token, mqtt, topic }: Flags): ReplayTarget {
  if (mqtt !== undefined && topic !== undefined) return { mqtt, topic };
  if (db !== undefined && stream !== undefined) return { db, stream };
  if (server !== undefined && stream !== undefined) return { server, stream, token };
  throw new UsageError(
    'say where the events go: --db DIR or --server URL, with --stream IRI; or --mqtt URL with --topic TOPIC',
  );
}

export async function replay(file: string, flags: Flags): Promise<void> {
  const target = targetOf(flags);
  if (file === STANDARD_INPUT) throw new UsageError('replay takes a file, not standard input');
  checkFiles([file]);
  const { replayFile } = await import('@moraine/server');
  const { rate, loop = false, sort = false, addTimestamps: addsTimes = false } = flags;
  const start = performance.now();
  let sent = 0;
  const summary = (): string =>
    `${counted(sent, 'event')} sent in ${((performance.now() - start) / 1000).toFixed(1)} s`;
  const onSent = (events: number): void => {
    sent += events;
    if (process.stderr.isTTY) showStatus(summary());
  };
  const reading = readOptionsOf(flags, (error) => say(`skipped: ${error.message}`));
  try {
    await replayFile(file, target, { ...reading, rate, loop, sort, addsTimes, onSent, signal: watchForInterruption() });
  } finally {
    clearStatus();
    say(summary());
  }
}
