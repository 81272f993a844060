import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { RdfStore } from '@moraine/graph';
import { openForReading } from '../databases.ts';
import { printAll } from '../output/print.ts';
import { watchForInterruption } from '../terminal/interruption.ts';

export async function dump(
  path: string,
  { format, graph, output }: { format?: string; graph?: string; output?: string },
): Promise<void> {
  const signal = watchForInterruption();
  await using db = await openForReading(path);
  await using store = await RdfStore.open(db);
  const isGzip = /\.gz$/i.test(output ?? '');
  const extension = extname(output?.slice(0, isGzip ? -3 : undefined) ?? '');
  const pieces = store.dumpStream({
    format: format ?? (extension || undefined),
    graph: graph === 'default' ? '' : graph,
    signal,
  });
  if (output === undefined) return printAll(pieces, signal);

  // An earlier dump of that name stays whole until this one is.
  const partial = `${output}.${process.pid}.partial`;
  try {
    const file = createWriteStream(partial, { flush: true });
    await (isGzip ? pipeline(pieces, createGzip(), file) : pipeline(pieces, file));
    await rename(partial, output);
  } finally {
    await rm(partial, { force: true });
  }
}
