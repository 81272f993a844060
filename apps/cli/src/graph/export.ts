import { resolve } from 'node:path';
import { PropertyGraph } from '@moraine/graph';
import { writeCsv, writeJsonLines } from '@moraine/graph/internal';
import { openForReading } from '../databases.ts';
import { UsageError } from '../exit.ts';
import { printAll } from '../output/print.ts';
import { writeWholeFile } from '../output/whole-file.ts';
import { watchForInterruption } from '../terminal/interruption.ts';

const STANDARD_OUTPUT = '-';

interface ExportOptions {
  output?: string;
  vertices?: string;
  edges?: string;
  format?: 'csv' | 'jsonl';
}

function checkUsage({ output, vertices, edges, format }: ExportOptions): void {
  const isApart = vertices !== undefined || edges !== undefined;
  if (isApart && output !== undefined) throw new UsageError('give --output, or --vertices and --edges, but not both');
  if (!isApart && (format === 'csv' || (!format && /\.csv(?:\.gz)?$/i.test(output ?? ''))))
    throw new UsageError('CSV takes a file for each kind: give --vertices FILE and --edges FILE');
  if (vertices !== undefined && edges !== undefined && resolve(vertices) === resolve(edges))
    throw new UsageError('--vertices and --edges need a file each');
}

export async function exportGraph(path: string, options: ExportOptions): Promise<void> {
  checkUsage(options);
  const { output = STANDARD_OUTPUT, vertices, edges, format } = options;
  const signal = watchForInterruption();
  await using db = await openForReading(path);
  await using graph = await PropertyGraph.open(db);
  const send = (file: string, pieces: AsyncIterable<string>): Promise<void> =>
    file === STANDARD_OUTPUT ? printAll(pieces, signal) : writeWholeFile(file, pieces, signal);
  if (vertices === undefined && edges === undefined) return await send(output, wholeGraph(graph));

  for (const kind of ['vertex', 'edge'] as const) {
    const file = kind === 'vertex' ? vertices : edges;
    if (file === undefined) continue;
    const isJson = format ? format === 'jsonl' : /\.(?:jsonl?|ndjson)(?:\.gz)?$/i.test(file);
    await send(file, (isJson ? writeJsonLines : writeCsv)(graph, kind));
  }
}

async function* wholeGraph(graph: PropertyGraph): AsyncGenerator<string> {
  yield* writeJsonLines(graph, 'vertex');
  yield* writeJsonLines(graph, 'edge');
}
