import prettyBytes from 'pretty-bytes';
import type { Cell } from '../output/cell.ts';
import { grouped } from '../terminal/numbers.ts';

export function countCell(count: number): Cell {
  return { text: grouped(count), isNumber: true };
}

export function sizeCell(bytes: number): Cell {
  return { text: prettyBytes(bytes), isNumber: true };
}
