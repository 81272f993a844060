import { existsSync } from 'node:fs';
import { UsageError } from '../exit.ts';

export const STANDARD_INPUT = '-';

export interface StreamFile {
  readonly stream: string;
  readonly file: string;
}

/** Reads `[IRI=]FILE`. Both may hold a "=", so the query's own streams tell where the IRI ends. */
export function parseStreamArgument(argument: string, streams: readonly string[]): StreamFile {
  for (const stream of streams.toSorted((a, b) => b.length - a.length)) {
    const prefix = [`${stream}=`, `<${stream}>=`].find((start) => argument.startsWith(start));
    if (prefix) return { stream, file: argument.slice(prefix.length) };
  }
  const known = `the query reads ${streams.join(' and ')}`;
  const name = argument.slice(0, Math.max(0, argument.indexOf('=')));
  if (name.includes(':') && !existsSync(argument)) throw new UsageError(`--stream names ${name}, but ${known}`);
  if (streams.length > 1) throw new UsageError(`say which stream ${argument} is, as --stream IRI=FILE: ${known}`);
  return { stream: streams[0], file: argument };
}
