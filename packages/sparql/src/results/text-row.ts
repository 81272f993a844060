import type { Term } from '@moraine/rdf';
import { termFromText } from '@moraine/rdf/internal';
import type { Rows } from '../rows/rows.ts';
import type { Terms } from '../values/terms.ts';

/** One solution: per selected variable a term in N-Triples syntax, or "" where it is unbound. */
export type TextRow = readonly string[];

export function decodeRows(rows: Rows, columns: readonly number[], terms: Terms): TextRow[] {
  const { cells, length, width } = rows;
  const decoded: TextRow[] = [];
  terms.prefetch?.(rows, columns);
  for (let i = 0; i < length; i++) decoded.push(columns.map((column) => terms.textOf(cells[i * width + column])));
  return decoded;
}

export function toBindings(variables: readonly string[], row: TextRow): Map<string, Term> {
  const bindings = new Map<string, Term>();
  for (let i = 0; i < row.length; i++) if (row[i] !== '') bindings.set(variables[i], termFromText(row[i]));
  return bindings;
}

/** Writes the results of SELECT and ASK, piece by piece. */
export interface ResultFormat {
  readonly name: string;
  readonly mediaType: string;
  boolean(answer: boolean): string;
  head(variables: readonly string[]): string;
  row(variables: readonly string[], row: TextRow, isFirst: boolean): string;
  readonly tail: string;
}
