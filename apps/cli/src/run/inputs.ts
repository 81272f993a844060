import { existsSync } from 'node:fs';
import { MoraineError } from '@moraine/rdf';
import type { QueryDescription, StreamEngine } from '@moraine/stream';
import { UsageError } from '../exit.ts';
import { checkFiles } from './files.ts';
import type { RunOptions } from './options.ts';
import { parseStreamArgument, type StreamFile } from './stream-arguments.ts';

/** Where each of a query's streams comes from. */
export interface Inputs {
  readonly live: readonly StreamFile[];
  /** For streams that only historical windows read. They are stored before the query starts. */
  readonly past: readonly StreamFile[];
  /** Live streams that no file feeds. They are played from the database. */
  readonly replayed: readonly string[];
}

/** Checks all that can be checked before a database is opened or made. */
export function planInputs(
  { streams, loggedStreams }: QueryDescription,
  { stream = [], static: staticFiles = [], db }: RunOptions,
): Inputs {
  const named = [...new Set([...streams, ...loggedStreams])];
  const files = stream.map((argument) => parseStreamArgument(argument, named, streams.length > 0 ? streams : named));
  const isFed = (name: string): boolean => files.some((file) => file.stream === name);
  const past = files.filter((file) => !streams.includes(file.stream));
  const replayed = streams.filter((name) => !isFed(name));

  const [fromDatabase] = [...replayed, ...(past.length > 0 ? [] : loggedStreams)];
  if (fromDatabase && db === undefined) {
    const remedy =
      streams.includes(fromDatabase) && isFed(fromDatabase) ? '--db DIR' : `--stream ${fromDatabase}=FILE, or --db DIR`;
    throw new UsageError(
      `the query reads ${loggedStreams.includes(fromDatabase) ? 'the past of ' : ''}${fromDatabase}: add ${remedy}`,
    );
  }
  if (fromDatabase && files.length === 0 && !existsSync(db as string)) {
    throw new MoraineError('UNREADABLE_FILE', `there is no database to read ${fromDatabase} from`, { file: db });
  }
  checkFiles([...files.map(({ file }) => file), ...staticFiles]);
  return { live: files.filter((file) => !past.includes(file)), past, replayed };
}

export async function checkStored(streams: readonly string[], engine: StreamEngine): Promise<void> {
  const stored = (await engine.storedStreams()).map(({ stream }) => stream);
  const absent = streams.find((stream) => !stored.includes(stream));
  if (!absent) return;
  const holds = stored.length > 0 ? `it holds ${stored.join(', ')}` : 'it holds no events';
  throw new UsageError(
    `the query reads ${absent}, which is not in the database (${holds}): add --stream ${absent}=FILE`,
  );
}
