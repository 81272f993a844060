import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { MoraineError } from '@moraine/rdf';
import { decodeText } from '@moraine/rdf/internal';
import { STANDARD_INPUT } from './run/stream-arguments.ts';

/** Room for the longest query in any encoding; a data file given by mistake is not read to its end. */
const MOST_BYTES = 40_000_000;

export async function readQueryFile(path: string): Promise<string> {
  const bytes = await buffer(
    createReadStream(path, { end: MOST_BYTES, fd: path === STANDARD_INPUT ? 0 : undefined }),
  ).catch((error: NodeJS.ErrnoException) => {
    const reason =
      error.code === 'ENOENT' ? 'there is no such file' : error.code === 'EISDIR' ? 'it is a folder' : error.message;
    throw new MoraineError('UNREADABLE_FILE', `cannot read the query: ${reason}`, { file: path });
  });
  if (bytes.length > MOST_BYTES)
    throw new MoraineError('LIMIT_EXCEEDED', 'this is too large for a query', { file: path });
  return decodeText(bytes);
}

/** Adds the file's name to an error about the query's text. */
export function inQueryFile(path: string, error: unknown): unknown {
  const isAboutText =
    error instanceof MoraineError && !error.place.file && (error.place.line || error.code === 'QUERY_SYNTAX');
  if (!isAboutText) return error;
  return new MoraineError(error.code, error.reason, {
    ...error.place,
    file: path === STANDARD_INPUT ? 'standard input' : path,
  });
}
