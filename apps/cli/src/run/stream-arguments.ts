import { existsSync } from 'node:fs';
import { isWritableIri } from '@moraine/rdf/internal';
import { UsageError } from '../exit.ts';

export const STANDARD_INPUT = '-';

export interface StreamFile {
  readonly stream: string;
  readonly file: string;
}

/** Reads `[IRI=]FILE`. Both may hold a "=", so the query's own streams tell where the IRI ends. Without one, the only `implied` is meant. */
export function parseStreamArgument(
  argument: string,
  streams: readonly string[],
  implied: readonly string[],
): StreamFile {
  for (const stream of streams.toSorted((a, b) => b.length - a.length)) {
    const prefix = [`${stream}=`, `<${stream}>=`].find((start) => argument.startsWith(start));
    if (prefix) return { stream, file: argument.slice(prefix.length) };
  }
  const known = `the query reads ${streams.join(' and ')}`;
  const name = argument.slice(0, Math.max(0, argument.indexOf('=')));
  if (name.includes(':') && !existsSync(argument)) throw new UsageError(`--stream names ${name}, but ${known}`);
  if (implied.length > 1) throw new UsageError(`say which stream ${argument} is, as --stream IRI=FILE: ${known}`);
  return { stream: implied[0], file: argument };
}

/** Reads `IRI=FILE` where no query tells the streams: the file is the longest ending that exists. */
export function parseNamedStreamArgument(argument: string): StreamFile {
  const splits = [...argument.matchAll(/=/g)].map(({ index }) => ({
    stream: argument.slice(0, index).replace(/^<(.*)>$/, '$1'),
    file: argument.slice(index + 1),
  }));
  const split = splits.find(({ file }) => file === STANDARD_INPUT || existsSync(file)) ?? splits.at(-1);
  if (!split?.stream || !isWritableIri(split.stream)) throw new UsageError(`write --stream IRI=FILE, not ${argument}`);
  return split;
}
