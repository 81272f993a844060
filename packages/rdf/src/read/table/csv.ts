import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { parseDateText } from '../../time/date-text.ts';
import { LineParser } from '../input/line-parser.ts';
import { MAX_RECORD_BYTES, RECORD_LIMIT } from '../limits.ts';
import type { Reading } from '../reading.ts';
import { CellTyper } from './cell-types.ts';
import { type Columns, Vocabulary } from './columns.ts';
import { fitsWidth, type Header, HeaderFinder, usedWidth } from './csv-header.ts';
import { type CsvRecord, CsvSplitter } from './csv-records.ts';
import { isNumberCell, Sheet } from './numbers.ts';
import { Table } from './table.ts';
import { isPresentDay, listNames, namedTimeColumn } from './time-column.ts';

/** What a held line costs besides its text, so that empty lines count too. */
const BYTES_PER_LINE = 16;

/** Delimited text: CSV, TSV, and their kin with semicolons or bars. */
export class CsvParser extends LineParser {
  readonly #table: Table;
  readonly #finder: HeaderFinder;
  /** The lines read while the header is not known. */
  readonly #heldLines: string[] = [];
  #heldBytes = 0;
  #splitter: CsvSplitter | undefined;
  #columns: Columns | undefined;
  #typers: CellTyper[] = [];

  constructor(reading: Reading) {
    super(reading);
    this.#table = new Table(reading);
    this.#finder = new HeaderFinder(reading.timed);
  }

  pause(): void {
    this.#table.pause();
  }

  override end(): void {
    super.end();
    if (!this.#splitter) this.#start(this.#finder.fallback());
    this.#splitter?.end();
    this.#table.end();
  }

  protected override readLine(text: string): void {
    if (this.#splitter) {
      this.#splitter.addLine(text);
      return;
    }
    this.#heldLines.push(text);
    this.#heldBytes += BYTES_PER_LINE + text.length;
    this.#start(this.#finder.addLine(text, this.line));
    if (this.#splitter || this.#heldBytes <= MAX_RECORD_BYTES) return;
    this.#start(this.#finder.fallback());
    if (!this.#splitter) throw this.reading.error('LIMIT_EXCEEDED', `there is no header in the first ${RECORD_LIMIT}`);
  }

  #start(header: Header | undefined): void {
    if (!header) return;
    if (header.hasTitle)
      this.reading.warn('title', 'this is read as the header; the text above is skipped', header.line);
    this.#splitter = new CsvSplitter(header.separator, (record) => {
      if (this.#columns) this.#readRow(record, this.#columns, header);
      else this.#readHeader(record, header);
    });
    for (const [index, text] of this.#heldLines.splice(0).entries()) {
      this.#splitter.addLine(index + 1 < header.line ? '' : text);
    }
  }

  #readHeader({ cells, fault, line }: CsvRecord, header: Header): void {
    if (line < header.line) return;
    const { reading } = this;
    try {
      if (fault) throw fault;
      if (cells.some((cell) => cell.includes('\0')))
        throw new MoraineError('MALFORMED_INPUT', 'this is not a text file');
      const date =
        reading.timed && cells.find((cell) => parseDateText(cell) || isPresentDay(cell, 1) || isPresentDay(cell, 1e3));
      if (date) throw new MoraineError('MALFORMED_INPUT', `expected the names of the columns, found ${excerpt(date)}`);
      this.#columns = new Vocabulary(reading.options).columns(cells.slice(0, usedWidth(cells)));
    } catch (error) {
      throw error instanceof MoraineError ? reading.error(error.code, error.reason, line) : error;
    }
    const { names } = this.#columns;
    if (names.every(isNumberCell)) reading.warn('numeric-header', 'this row of numbers is read as the header', line);
    const wanted = [reading.options.timeColumn ?? []].flat();
    if (reading.timed && wanted.length > 0 && !namedTimeColumn(names, reading.options)) {
      const reason = `--time-column ${listNames(wanted)} is none of the columns ${listNames(names)}`;
      throw reading.error('INVALID_ARGUMENT', `${reason}; repeat the flag where files differ`, line);
    }
    const sheet = new Sheet(reading, header.separator);
    this.#typers = names.map((name) => new CellTyper(sheet, name));
  }

  #readRow({ cells, fault, line }: CsvRecord, columns: Columns, header: Header): void {
    const width = columns.names.length;
    if (fault) {
      this.reading.reject(fault, line);
    } else if (fitsWidth(cells, width)) {
      cells.length = width;
      this.#table.add({ line, columns, cells, term: (index) => this.#typers[index].term(cells[index], line) });
    } else if (usedWidth(cells) > 0) {
      const found = `found ${cells.length}: ${excerpt(cells.join(header.separator))}`;
      const reason = `expected ${width} cells, as in the header on line ${header.line}, ${found}`;
      this.reading.reject(new MoraineError('MALFORMED_INPUT', reason), line);
    }
  }
}
