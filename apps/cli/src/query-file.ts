import { createReadStream } from 'node:fs';
import { MoraineError } from '@moraine/rdf';
import { decodeText } from '@moraine/rdf/internal';
import { readAtMost } from './read-at-most.ts';
import { STANDARD_INPUT } from './run/stream-arguments.ts';
import { say } from './terminal/messages.ts';

/** Room for the longest query in any encoding; a data file given by mistake is not read to its end. */
const MOST_BYTES = 40_000_000;

function nameOf(path: string): string {
  return path === STANDARD_INPUT ? 'standard input' : path;
}

export async function readQueryFile(path: string): Promise<string> {
  const file = nameOf(path);
  const source = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
  const bytes = await readAtMost(source, MOST_BYTES).catch((error: NodeJS.ErrnoException) => {
    const reason =
      error.code === 'ENOENT' ? 'there is no such file' : error.code === 'EISDIR' ? 'it is a folder' : error.message;
    throw new MoraineError('UNREADABLE_FILE', `cannot read the query: ${reason}`, { file });
  });
  if (!bytes) throw new MoraineError('LIMIT_EXCEEDED', 'this is too large for a query', { file });
  try {
    return decodeText(bytes, (message) => say(`warning: ${file}: ${message}`));
  } catch (error) {
    throw error instanceof MoraineError ? new MoraineError(error.code, error.reason, { file }) : error;
  }
}

/** Adds the file's name to an error about the query's text. */
export function inQueryFile(path: string, error: unknown): unknown {
  const isAboutText =
    error instanceof MoraineError && !error.place.file && (error.place.line || error.code === 'QUERY_SYNTAX');
  if (!isAboutText) return error;
  return new MoraineError(error.code, error.reason, { ...error.place, file: nameOf(path) });
}
