import { TermDictionary } from '@moraine/rdf/internal';
import { DictionaryTerms, type Query, rowOrder, type TextRow } from '@moraine/sparql';
import { type Blueprint, compareRows } from '@moraine/stream/internal';
import { columnsOf } from './spread.ts';

/** Rows of one evaluation. Those of a partition may also cancel another's. */
export interface Result {
  readonly timestamp: number;
  readonly rows: readonly TextRow[];
  readonly cancels?: boolean;
}

/** Without ORDER BY, rows are put in an order that does not depend on how they came, as in the registry. */
export function inStoredOrder({ form, select }: Query, rows: readonly TextRow[]): readonly TextRow[] {
  return form === 'SELECT' && select.order.length > 0 ? rows : rows.toSorted(compareRows);
}

/** The reports that the partitions' results make, by time. It needs all results of the closes that it is given. */
export function mergeResults({ query }: Blueprint, results: readonly Result[]): Result[] {
  const byClose = new Map<number, Result[]>();
  for (const result of results) byClose.set(result.timestamp, [...(byClose.get(result.timestamp) ?? []), result]);
  return [...byClose]
    .sort(([a], [b]) => a - b)
    .map(([timestamp, parts]) => ({ timestamp, rows: inStoredOrder(query, withModifiers(query, netRows(parts))) }))
    .filter(({ rows }) => rows.length > 0);
}

const keyOf = (row: TextRow): string => row.join('\n');

/** A row that one partition gains as another loses it is no change. */
function netRows(parts: readonly Result[]): TextRow[] {
  const rows = parts.flatMap((part) => (part.cancels ? [] : part.rows));
  const cancelled = new Map<string, number>();
  for (const key of parts.flatMap((part) => (part.cancels ? part.rows.map(keyOf) : [])))
    cancelled.set(key, (cancelled.get(key) ?? 0) + 1);
  if (cancelled.size === 0) return rows;
  return rows.filter((row) => {
    const copies = cancelled.get(keyOf(row)) ?? 0;
    if (copies > 0) cancelled.set(keyOf(row), copies - 1);
    return copies === 0;
  });
}

function withModifiers(query: Query, rows: TextRow[]): TextRow[] {
  const distinctOf = (all: TextRow[]): TextRow[] => [...new Map(all.map((row) => [keyOf(row), row])).values()];
  if (query.form === 'CONSTRUCT') return distinctOf(rows);
  const { order, variables, distinct, offset, limit } = query.select;
  const isSorted = order.length > 0 || offset > 0 || limit < Number.POSITIVE_INFINITY;
  const selected = isSorted ? sorted(query, rows).map((row) => row.slice(0, variables.length)) : rows;
  return (distinct ? distinctOf(selected) : selected).slice(offset, offset + limit);
}

function sorted(query: Query, rows: TextRow[]): TextRow[] {
  const columns = columnsOf(query);
  const terms = new DictionaryTerms(new TermDictionary());
  const cells = Int32Array.from(rows.flat(), (text) => (text === '' ? 0 : terms.idOf(text)));
  const order = rowOrder(query.select.order, columns, terms);
  return [...rows.keys()].sort((a, b) => order(cells, a * columns.length, b * columns.length)).map((i) => rows[i]);
}
