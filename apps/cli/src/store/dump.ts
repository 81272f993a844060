import { extname } from 'node:path';
import { RdfStore } from '@moraine/graph';
import { openForReading } from '../databases.ts';
import { printAll } from '../output/print.ts';
import { writeWholeFile } from '../output/whole-file.ts';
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
  await (output === undefined ? printAll(pieces, signal) : writeWholeFile(output, pieces, signal));
}
