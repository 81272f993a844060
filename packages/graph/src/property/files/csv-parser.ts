import {
  type CsvRecord,
  CsvSplitter,
  excerpt,
  fitsWidth,
  type Header,
  HeaderFinder,
  Sheet,
  usedWidth,
} from '@moraine/rdf/internal';
import type { CellReader } from './cells.ts';
import { CsvColumns } from './csv-columns.ts';
import { ElementParser } from './element-parser.ts';

/** How much text may wait: for the header to show, or for a date that tells the day from the month. */
const MAX_WAITING_BYTES = 16 * 2 ** 20;
const BYTES_PER_PIECE = 32;
const TOTAL = /^(?:grand |sub)?totals?:?$/i;

/** Delimited text with one vertex or one edge to a row. */
export class CsvElementParser extends ElementParser {
  readonly #finder = new HeaderFinder(false);
  readonly #preamble: string[] = [];
  readonly #waitingRows: CsvRecord[] = [];
  readonly #undecided = new Set<CellReader>();
  #waitingBytes = 0;
  #splitter: CsvSplitter | undefined;
  #columns: CsvColumns | undefined;

  override end(): void {
    super.end();
    if (!this.#splitter) this.#begin(this.#finder.fallback());
    this.#splitter?.end();
    this.#addWaitingRows();
  }

  protected readLine(text: string): void {
    if (this.#splitter) {
      this.#splitter.addLine(text);
      return;
    }
    this.#preamble.push(text);
    this.#waitingBytes += BYTES_PER_PIECE + text.length;
    const isOverdue = this.#waitingBytes > MAX_WAITING_BYTES;
    const header = this.#finder.addLine(text, this.line) ?? (isOverdue ? this.#finder.fallback() : undefined);
    if (isOverdue && !header) throw this.reading.error('LIMIT_EXCEEDED', 'there is no header in the first 16 MiB');
    this.#begin(header);
  }

  #begin(header: Header | undefined): void {
    if (!header) return;
    if (header.hasTitle) this.reading.warn('title', 'the text above this header is skipped', header.line);
    const splitter = new CsvSplitter(header.separator, (record) => this.#readRecord(record, header));
    this.#splitter = splitter;
    for (const [index, text] of this.#preamble.entries()) splitter.addLine(index + 1 < header.line ? '' : text);
    this.#preamble.length = 0;
  }

  #readRecord(record: CsvRecord, { separator, line: headerLine }: Header): void {
    const { cells, fault, line } = record;
    if (fault) throw this.reading.error(fault.code, fault.reason, line);
    if (usedWidth(cells) === 0) return;
    if (!this.#columns) {
      const names = cells.slice(0, usedWidth(cells));
      this.#columns = this.atLine(
        line,
        () => new CsvColumns(names, new Sheet(this.reading, separator), this.file, this.options, this.spellings),
      );
      return;
    }
    if (!fitsWidth(cells, this.#columns.width)) {
      const expected = `expected ${this.#columns.width} cells, as in the header on line ${headerLine}`;
      const reason = `${expected}, found ${cells.length}: ${excerpt(cells.join(separator))}`;
      throw this.reading.error('MALFORMED_INPUT', reason, line);
    }
    if (TOTAL.test(cells[0])) this.reading.warn('total', 'this looks like a row of totals, and is imported', line);
    for (const reader of this.#columns.undecidedOn(cells)) this.#undecided.add(reader);
    for (const reader of this.#undecided) if (reader.knowsOrder) this.#undecided.delete(reader);
    this.#waitingRows.push(record);
    for (const cell of cells) this.#waitingBytes += BYTES_PER_PIECE + cell.length;
    if (this.#undecided.size === 0 || this.#waitingBytes > MAX_WAITING_BYTES) this.#addWaitingRows();
  }

  #addWaitingRows(): void {
    const columns = this.#columns as CsvColumns;
    for (const { cells, line } of this.#waitingRows) this.add(line, () => columns.inputOf(cells, line));
    this.#waitingRows.length = 0;
    this.#waitingBytes = 0;
  }
}
