import { guarded } from '@moraine/rdf/internal';
import type { Cell } from './cell.ts';

export function csvLine(cells: readonly Cell[], end = '\n'): string {
  return cells.map(csvField).join(',') + end;
}

function csvField({ text, isNumber }: Cell): string {
  const safe = isNumber ? text : guarded(text);
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
