import { parseDateText } from '../../time/date-text.ts';
import { isNumberCell } from './cell-types.ts';
import { type CsvRecord, CsvSplitter } from './csv-records.ts';

/** Where the evidence is equal, the earlier wins: a comma is the likeliest to be part of a cell. */
const SEPARATORS = ['\t', ';', ',', '|'];
const SEPARATOR_LINE = /^"?sep=([^"])"?\s*$/i;
/** The header is among this many first records that are not empty. */
const MAX_RECORDS = 32;

export interface Header {
  readonly separator: string;
  readonly line: number;
  /** Whether there is text above it. */
  readonly hasTitle: boolean;
}

/** What a record looks like under one separator. */
interface Shape {
  readonly line: number;
  readonly cells: readonly string[];
  /** The number of cells up to the last one that is not empty. */
  readonly width: number;
  readonly filled: number;
  readonly numbers: number;
  readonly hasDate: boolean;
}

export function usedWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/** Whether a row has a cell for each column, and nothing beyond them. */
export function fitsWidth(cells: readonly string[], width: number): boolean {
  return cells.length === width || (cells.length > width && usedWidth(cells) <= width);
}

function shapeOf({ line, cells }: CsvRecord): Shape {
  return {
    line,
    cells,
    width: usedWidth(cells),
    filled: cells.filter((cell) => cell !== '').length,
    numbers: cells.filter(isNumberCell).length,
    hasDate: cells.some((cell) => parseDateText(cell) !== undefined),
  };
}

function hasValues(shape: Shape): boolean {
  return shape.numbers > 0 || shape.hasDate;
}

/** Finds the separator and the header. It answers with the first row of data, and looks no further. */
export class HeaderFinder {
  readonly #timed: boolean;
  #trials = SEPARATORS.map(startTrial);

  constructor(timed: boolean) {
    this.#timed = timed;
  }

  addLine(text: string, line: number): Header | undefined {
    // Excel's way of naming the separator.
    const declared = line === 1 ? SEPARATOR_LINE.exec(text)?.[1] : undefined;
    if (declared) this.#trials = [startTrial(declared)];
    let best: { header: Header; width: number } | undefined;
    for (const { splitter, shapes } of this.#trials) {
      const before = shapes.length;
      splitter.addLine(declared ? '' : text);
      if (shapes.length === before) continue;
      const index = shapes.findIndex((shape, at) => this.#isHeader(shape, shapes.slice(at + 1)));
      if (index < 0 || (best && best.width >= shapes[index].width)) continue;
      const header = { separator: splitter.separator, line: shapes[index].line, hasTitle: index > 0 };
      best = { header, width: shapes[index].width };
    }
    if (best) return best.header;
    return this.#trials.some(({ shapes }) => shapes.length >= MAX_RECORDS) ? this.fallback() : undefined;
  }

  /** Where no line stands out: the first, with the separator that splits it most. Undefined for a file without text. */
  fallback(): Header | undefined {
    let best: Header | undefined;
    let mostCells = -1;
    for (const { splitter, shapes } of this.#trials) {
      splitter.end();
      if (shapes.length === 0) return undefined;
      const [{ cells, line }] = shapes;
      // A single column is a CSV file, unless it is seen to be another.
      const count = cells.length + (splitter.separator === ',' && cells.length === 1 ? 0.5 : 0);
      if (count <= mostCells) continue;
      mostCells = count;
      best = { separator: splitter.separator, line, hasTitle: false };
    }
    return best;
  }

  #isHeader(shape: Shape, below: readonly Shape[]): boolean {
    const { cells, width, filled } = shape;
    const row = below.at(-1);
    if (!row || !fitsWidth(row.cells, width) || shape.hasDate) return false;
    // A title or a "Label:,value" line, which a spreadsheet pads to the table's width.
    if (cells.length > width + 1 || (width <= 2 && cells[0]?.endsWith(':'))) return false;
    if (filled < 2) return hasValues(row) && row.cells.length === width && below.length === 1 && width <= 2;
    // Names with numbers among them are believed only right above their data.
    if (shape.numbers > 0 && below.length > 1) return false;
    // The column of an index often has no name.
    const names = filled + (cells[0] === '' ? 1 : 0);
    return !below.some((other) => {
      if (hasValues(other)) return false;
      // A row of events has a time, so text after a gap is the header below a title.
      const isSetApart = this.#timed && other.line > shape.line + 1 && other === below[0];
      return other.filled > names || (other.filled === names && isSetApart);
    });
  }
}

function startTrial(separator: string): { splitter: CsvSplitter; shapes: Shape[] } {
  const shapes: Shape[] = [];
  const splitter = new CsvSplitter(separator, (record) => {
    if (shapes.length < MAX_RECORDS && (record.fault || usedWidth(record.cells) > 0)) shapes.push(shapeOf(record));
  });
  return { splitter, shapes };
}
