import { parseDateText } from '../../time/date-text.ts';
import { type CsvRecord, CsvSplitter } from './csv-records.ts';
import { isNumberCell } from './numbers.ts';
import { isTimeName } from './time-column.ts';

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

/** The start of the file as one separator splits it. */
interface Trial {
  readonly splitter: CsvSplitter;
  readonly shapes: readonly Shape[];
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
    const found: { header: Header; rowLine: number; width: number }[] = [];
    for (const { splitter, shapes } of this.#trials) {
      const { separator } = splitter;
      const before = shapes.length;
      splitter.addLine(declared ? '' : text);
      if (shapes.length === before) continue;
      const index = shapes.findIndex((shape, at) => this.#isHeader(shape, shapes.slice(at + 1), separator));
      if (index < 0) continue;
      const header = { separator, line: shapes[index].line, hasTitle: index > 0 };
      found.push({ header, rowLine: shapes[shapes.length - 1].line, width: shapes[index].width });
    }
    // Under a wrong separator, the lines inside a quoted cell can look like a table.
    const [best] = found.sort((a, b) => a.rowLine - b.rowLine || b.width - a.width);
    if (best && !this.#trials.some((trial) => hasOpenRowAbove(trial, best.header.line))) return best.header;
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

  #isHeader(shape: Shape, below: readonly Shape[], separator: string): boolean {
    const { cells, width, filled } = shape;
    const row = below.at(-1);
    if (!row || filled === 0 || !fitsWidth(row.cells, width) || shape.hasDate) return false;
    if (this.#timed && shape.numbers === filled) return false;
    // A title or a "Label:,value" line, which a spreadsheet pads to the table's width.
    if (width <= 2 && (cells.length > width + 1 || cells[0].endsWith(':'))) return false;
    // The column of an index often has no name.
    const names = filled + (cells[0] === '' ? 1 : 0);
    // A single name is most often a title. The fallback finds other tables of one column.
    if (names === 1) return separator === ',' && isTimeName(cells[0]) && below.length === 1 && hasValues(row);
    // Names with numbers among them are believed only right above their data.
    if (shape.numbers > 0 && below.length > 1) return false;
    return !below.some((other) => {
      if (hasValues(other)) return false;
      // A row of events has a time, so text after a gap is the header below a title.
      const isSetApart = this.#timed && other.line > shape.line + 1 && other === below[0];
      return other.filled > names || (other.filled === names && isSetApart);
    });
  }
}

/** Whether a possible header above `line` is followed by a row that has not ended. */
function hasOpenRowAbove({ splitter, shapes }: Trial, line: number): boolean {
  const last = shapes.at(-1);
  return splitter.isInQuotes && last !== undefined && last.width > 1 && last.line < line;
}

function startTrial(separator: string): Trial {
  const shapes: Shape[] = [];
  const splitter = new CsvSplitter(separator, (record) => {
    if (shapes.length < MAX_RECORDS && (record.fault || usedWidth(record.cells) > 0)) shapes.push(shapeOf(record));
  });
  return { splitter, shapes };
}
