import { pathToFileURL } from 'node:url';
import { type QueryOptions, type QueryResults, RdfStore } from '@moraine/graph';
import type { Term } from '@moraine/rdf';
import { isUpdate, QuerySource } from '@moraine/sparql';
import { openExisting, openForReading } from '../databases.ts';
import { UsageError } from '../exit.ts';
import { termCell } from '../output/cell.ts';
import { print, printAll } from '../output/print.ts';
import { Table } from '../output/table.ts';
import { inQueryFile, readQueryFile } from '../query-file.ts';
import { STANDARD_INPUT } from '../run/stream-arguments.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { say } from '../terminal/messages.ts';
import { counted } from '../terminal/numbers.ts';

/** Rows are aligned this many at a time. */
const ROWS_PER_PAGE = 1000;

export interface QueryFlags {
  readonly format: string;
  readonly explain?: boolean;
  readonly timeout?: number;
  readonly base?: string;
  readonly fetch?: boolean;
}

export async function query(path: string, file: string, flags: QueryFlags): Promise<void> {
  const text = await readQueryFile(file);
  const signal = watchForInterruption();
  const baseIRI = flags.base ?? (file === STANDARD_INPUT ? undefined : pathToFileURL(file).href);
  const options: QueryOptions = {
    baseIRI,
    signal,
    timeout: flags.timeout || undefined,
    fetcher: flags.fetch ? fetch : undefined,
  };
  try {
    const writes = isUpdate(new QuerySource(text, baseIRI));
    if (writes && flags.explain) throw new UsageError('--explain is for queries, and this is an update');
    await using db = await (writes ? openExisting(path) : openForReading(path));
    await using store = await RdfStore.open(db);
    if (writes) {
      await store.update(text, { ...options, sync: true });
      say(`updated; the store holds ${counted(store.size, 'quad')}`);
    } else if (flags.explain) {
      await print(await store.explain(text, options), signal);
    } else {
      await printAll(formatted(store.queryStream(text, options), flags.format), signal);
    }
  } catch (error) {
    throw inQueryFile(file, error);
  }
}

function formatted(results: QueryResults, format: string): AsyncIterable<string> {
  if (format === 'table') {
    if (results.form === 'SELECT') return asTable(results as QueryResults<Map<string, Term>>);
    return results.serialize(results.form === 'ASK' ? 'tsv' : 'turtle');
  }
  try {
    return results.serialize(format);
  } catch (error) {
    throw new UsageError(`--format: ${(error as Error).message}`);
  }
}

async function* asTable(results: QueryResults<Map<string, Term>>): AsyncGenerator<string> {
  const table = new Table(results.variables);
  const page = [];
  for await (const row of results) {
    if (page.push(results.variables.map((variable) => termCell(row.get(variable)))) === ROWS_PER_PAGE)
      yield table.format(page.splice(0));
  }
  yield table.format(page);
}
