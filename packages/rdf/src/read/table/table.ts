import { XSD } from '../../terms.ts';
import { dateTimeLexical, type Instant } from '../../time/instant.ts';
import { digest, ROW_PREFIX } from '../names.ts';
import type { Reading } from '../reading.ts';
import type { Columns } from './columns.ts';
import { RowTimes } from './row-times.ts';

/** About how much memory rows may take while they wait for a date that shows the order of day and month. */
const MAX_WAITING_BYTES = 32 * 1024 * 1024;
const BYTES_PER_CELL = 64;

export interface Row {
  readonly line: number;
  readonly columns: Columns;
  /** One text per column. An empty one makes no triple. */
  readonly cells: readonly string[];
  /** The term for a cell that is neither empty nor the row's time. */
  term(index: number): string;
}

/** Turns the rows of any table format into triples. */
export class Table {
  readonly #reading: Reading;
  readonly #times: RowTimes;
  /** The last row's hash. Chaining keeps equal rows apart, and a row's name the same when the file grows. */
  #chain: string;
  #waiting: Row[] = [];
  #waitingBytes = 0;
  #lastInstant: Instant | undefined;
  #lastTimeTerm = '';

  constructor(reading: Reading) {
    this.#reading = reading;
    this.#times = new RowTimes(reading);
    this.#chain = digest(`${reading.timed ? 'events' : 'static'}\n${reading.options.scope ?? ''}`);
  }

  add(row: Row): void {
    if (row.cells.every((cell) => cell === '')) return;
    const mayWait = this.#waitingBytes < MAX_WAITING_BYTES;
    if (!mayWait || !(this.#times.needsOrder(row) || this.#waiting.length > 0)) {
      this.#write(row);
      return;
    }
    this.#waiting.push(row);
    for (const cell of row.cells) this.#waitingBytes += BYTES_PER_CELL + cell.length;
    if (this.#times.knowsOrder || this.#waitingBytes >= MAX_WAITING_BYTES) this.end();
  }

  pause(): void {
    if (this.#waiting.length === 0) return;
    const message = 'rows wait for a date that shows if the day or the month comes first; --time-format settles it';
    this.#reading.warn('waiting', message, this.#waiting[0].line);
  }

  end(): void {
    for (const row of this.#waiting.splice(0)) this.#write(row);
  }

  #write(row: Row): void {
    let instant: Instant | undefined;
    let terms: string[];
    const timeIndex = this.#times.indexIn(row);
    try {
      instant = this.#times.read(row);
      terms = row.cells.map((cell, index) =>
        instant && index === timeIndex ? this.#timeTerm(instant) : cell && row.term(index),
      );
    } catch (fault) {
      this.#reading.reject(fault, row.line);
      return;
    }
    const { predicates, keys, keyOrder } = row.columns;
    let content = this.#chain;
    for (const index of keyOrder) if (terms[index]) content += `\n${keys[index]} ${terms[index]}`;
    this.#chain = digest(content);

    const { builder } = this.#reading;
    const subject = builder.addTerm(`<${ROW_PREFIX}${this.#chain}>`);
    for (let index = 0; index < terms.length; index++) {
      if (terms[index]) builder.addIds(subject, builder.intern(predicates[index]), builder.intern(terms[index]));
    }
    this.#reading.endRecord(content.length, instant?.time);
  }

  #timeTerm(instant: Instant): string {
    if (instant !== this.#lastInstant) {
      this.#lastInstant = instant;
      this.#lastTimeTerm = `"${dateTimeLexical(instant)}"^^<${XSD}dateTime>`;
    }
    return this.#lastTimeTerm;
  }
}
