import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';

/** Gzips a file whose name ends in .gz. An earlier file of that name stays whole until this one is. */
export async function writeWholeFile(path: string, pieces: AsyncIterable<string>, signal: AbortSignal): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  try {
    const file = createWriteStream(partial, { flush: true });
    await (/\.gz$/i.test(path) ? pipeline(pieces, createGzip(), file, { signal }) : pipeline(pieces, file, { signal }));
    await rename(partial, path);
  } catch (error) {
    signal.throwIfAborted();
    const { message, syscall } = error as NodeJS.ErrnoException;
    throw syscall ? new Error(`cannot write ${path}: ${message.split(',')[0]}`, { cause: error }) : error;
  } finally {
    await rm(partial, { force: true });
  }
}
