import { existsSync, statSync } from 'node:fs';
import { PropertyGraph } from '@moraine/graph';
import type { GraphFile, GraphFileOptions } from '@moraine/graph/internal';
import { MoraineError } from '@moraine/rdf';
import { UsageError } from '../exit.ts';
import { STANDARD_INPUT } from '../run/stream-arguments.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { say } from '../terminal/messages.ts';
import { counted, grouped } from '../terminal/numbers.ts';
import { showProgress } from '../terminal/progress-bar.ts';

interface ImportOptions extends GraphFileOptions {
  vertices?: string[];
  edges?: string[];
}

type NamedFile = GraphFile & { source: string };

/** Reads `[LABEL=]FILE`. A file's own name may hold a "=". */
function labelled(kind: GraphFile['kind'], argument: string): NamedFile {
  const at = existsSync(argument) ? -1 : argument.indexOf('=');
  return { kind, source: argument.slice(at + 1), label: at > 0 ? argument.slice(0, at) : undefined };
}

function sizeOf({ source }: NamedFile): number {
  if (source === STANDARD_INPUT) return Number.NaN;
  const stats = statSync(source, { throwIfNoEntry: false });
  if (stats && !stats.isDirectory()) return stats.size;
  const reason = stats ? 'this is a folder, not a file' : 'there is no such file';
  throw new MoraineError('UNREADABLE_FILE', reason, { file: source });
}

function describeCounts({ vertices, edges }: { vertices: number; edges: number }): string {
  return `${grouped(vertices)} ${vertices === 1 ? 'vertex' : 'vertices'} and ${counted(edges, 'edge')}`;
}

export async function importGraph(path: string, others: string[], given: ImportOptions): Promise<void> {
  const { vertices = [], edges = [], ...options } = given;
  const files: NamedFile[] = [
    ...vertices.map((argument) => labelled('vertex', argument)),
    ...others.map((source) => ({ source })),
    ...edges.map((argument) => labelled('edge', argument)),
  ];
  if (files.length === 0) throw new UsageError('name the files to import');
  if (files.filter(({ source }) => source === STANDARD_INPUT).length > 1)
    throw new UsageError('standard input can be read only once');
  const totalBytes = files.reduce((sum, file) => sum + sizeOf(file), 0);

  const bytesRead = files.map(() => 0);
  const sources = files.map((file, at) => ({
    ...file,
    ...(file.source === STANDARD_INPUT && { source: process.stdin, name: 'standard input' }),
    onProgress(read: number): void {
      bytesRead[at] = read;
    },
  }));
  const signal = watchForInterruption();
  const start = performance.now();
  await using graph = await PropertyGraph.open(path);
  const hideProgress = showProgress(() => {
    const read = bytesRead.reduce((a, b) => a + b);
    const text = read >= totalBytes ? 'writing the indexes' : `${grouped(read / 2 ** 20)} MiB read`;
    return { fraction: totalBytes > 0 ? read / totalBytes : undefined, text };
  });
  const added = await graph
    .loadFiles(sources, { ...options, signal, onWarning: (message) => say(`warning: ${message}`) })
    .finally(hideProgress);
  const seconds = ((performance.now() - start) / 1000).toFixed(2);
  say(`${describeCounts(added)} added in ${seconds} s; the graph holds ${describeCounts(await graph.stats())}`);
}
