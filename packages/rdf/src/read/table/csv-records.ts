import { MoraineError } from '../../errors.ts';
import { excerpt } from '../../excerpt.ts';
import { MAX_COLUMNS, MAX_RECORD_BYTES, RECORD_LIMIT } from '../limits.ts';

/** Far more than a cell of prose has. */
const MAX_RECORD_LINES = 10_000;
/** How often a line may be split again, on average, so that many open quotes cannot take quadratic time. */
const MAX_RESPLITS = 8;

export interface CsvRecord {
  readonly line: number;
  /** Without quotes, and without white space at either end. Empty when there is a fault. */
  readonly cells: string[];
  readonly fault?: MoraineError;
}

/**
 * Splits lines into RFC 4180 records. It is ours, not a library's, because a record must come out with its own
 * line end and not with the next byte, and because a stray quote must cost one line and not all up to the next quote.
 */
export class CsvSplitter {
  readonly separator: string;
  readonly #onRecord: (record: CsvRecord) => void;
  /** The lines of the unfinished record, then those still to be split. */
  readonly #lines: string[] = [];
  #linesSplit = 0;
  #linesResplit = 0;
  #firstLine = 1;
  #length = 0;
  #cells: string[] = [];
  /** The text so far of a quoted cell that goes on in the next line. */
  #openCell: string | undefined;

  constructor(separator: string, onRecord: (record: CsvRecord) => void) {
    this.separator = separator;
    this.#onRecord = onRecord;
  }

  get isInQuotes(): boolean {
    return this.#openCell !== undefined;
  }

  addLine(text: string): void {
    this.#lines.push(text);
    this.#splitLines();
  }

  end(): void {
    while (this.#lines.length > 0) {
      this.#finish(new MoraineError('MALFORMED_INPUT', 'a quote in this row is never closed'));
      this.#splitLines();
    }
  }

  #splitLines(): void {
    while (this.#linesSplit < this.#lines.length) {
      const text = this.#lines[this.#linesSplit++];
      this.#length += text.length;
      const fault = this.#split(text) ?? this.#exceededLimit();
      if (fault || this.#openCell === undefined) this.#finish(fault);
    }
  }

  #exceededLimit(): MoraineError | undefined {
    if (this.#cells.length > MAX_COLUMNS) {
      return new MoraineError('LIMIT_EXCEEDED', `the row has more than ${MAX_COLUMNS} cells`);
    }
    if (this.#length <= MAX_RECORD_BYTES && this.#linesSplit <= MAX_RECORD_LINES) return undefined;
    const reason = `a quote in this row is not closed within ${MAX_RECORD_LINES} lines and ${RECORD_LIMIT}`;
    return new MoraineError('LIMIT_EXCEEDED', reason);
  }

  /** A fault costs the record's first line only: the others are split again. */
  #finish(fault: MoraineError | undefined): void {
    const record = { line: this.#firstLine, cells: fault ? [] : this.#cells, fault };
    let used = this.#linesSplit;
    if (fault && this.#linesResplit < MAX_RESPLITS * (this.#firstLine + MAX_RECORD_LINES)) {
      this.#linesResplit += used - 1;
      used = 1;
    } else if (fault) {
      record.fault = new MoraineError(fault.code, `${fault.reason} (the row takes ${used} lines)`);
    }
    this.#lines.splice(0, used);
    this.#firstLine += used;
    this.#linesSplit = 0;
    this.#length = 0;
    this.#cells = [];
    this.#openCell = undefined;
    this.#onRecord(record);
  }

  #split(text: string): MoraineError | undefined {
    for (let at = 0; at <= text.length && this.#cells.length <= MAX_COLUMNS; ) {
      let end = this.#cellEnd(text, at);
      if (this.#openCell === undefined) {
        const cell = text.slice(at, end).trim();
        if (cell[0] !== '"') {
          this.#cells.push(cell);
          at = end + 1;
          continue;
        }
        this.#openCell = '';
        at = text.indexOf('"', at) + 1;
      }
      let quote = text.indexOf('"', at);
      while (quote >= 0 && text[quote + 1] === '"') quote = text.indexOf('"', quote + 2);
      if (quote < 0) {
        this.#openCell += `${text.slice(at)}\n`;
        return undefined;
      }
      end = this.#cellEnd(text, quote);
      const stray = text.slice(quote + 1, end).trim();
      if (stray !== '') {
        const reason = `${excerpt(stray)} follows a closing quote; close every quoted cell, and double the quotes in it`;
        return new MoraineError('MALFORMED_INPUT', reason);
      }
      this.#cells.push((this.#openCell + text.slice(at, quote)).replaceAll('""', '"').trim());
      this.#openCell = undefined;
      at = end + 1;
    }
    return undefined;
  }

  #cellEnd(text: string, from: number): number {
    const end = text.indexOf(this.separator, from);
    return end < 0 ? text.length : end;
  }
}
