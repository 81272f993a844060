import { pathToFileURL } from 'node:url';
import { type QueryOptions, type QueryResults, RdfStore } from '@moraine/graph';
import type { Term } from '@moraine/rdf';
import { isUpdate, parseQuery, predicatesOf, QuerySource } from '@moraine/sparql';
import { openExisting, openForReading } from '../databases.ts';
import { UsageError } from '../exit.ts';
import { type Cell, termCell, textCell } from '../output/cell.ts';
import { csvLine } from '../output/csv.ts';
import { print, printAll } from '../output/print.ts';
import { Table } from '../output/table.ts';
import { PredicateCheck } from '../predicates/predicate-check.ts';
import { inQueryFile, readQueryFile } from '../query-file.ts';
import { STANDARD_INPUT } from '../run/stream-arguments.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { say } from '../terminal/messages.ts';
import { counted } from '../terminal/numbers.ts';

/** Rows are aligned and printed this many at a time. */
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
    const source = new QuerySource(text, baseIRI);
    const writes = isUpdate(source);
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
      const check = new PredicateCheck(predicatesOf(parseQuery(source).select));
      await check.lookIn(store);
      check.warn();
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
  if (format.toLowerCase() === 'csv' && results.form === 'SELECT')
    return asCsv(results as QueryResults<Map<string, Term>>);
  try {
    return results.serialize(format);
  } catch (error) {
    throw new UsageError(`--format: ${(error as Error).message}`);
  }
}

async function* pagesOf(results: QueryResults<Map<string, Term>>): AsyncGenerator<Cell[][]> {
  const page = [];
  for await (const row of results) {
    if (page.push(results.variables.map((variable) => termCell(row.get(variable)))) === ROWS_PER_PAGE)
      yield page.splice(0);
  }
  yield page;
}

async function* asTable(results: QueryResults<Map<string, Term>>): AsyncGenerator<string> {
  const table = new Table(results.variables);
  for await (const page of pagesOf(results)) yield table.format(page);
}

/** The W3C's layout, but safe to open in a spreadsheet. */
async function* asCsv(results: QueryResults<Map<string, Term>>): AsyncGenerator<string> {
  const head = [results.variables.map(textCell)];
  for await (const page of pagesOf(results))
    yield [...head.splice(0), ...page].map((cells) => csvLine(cells, '\r\n')).join('');
}
