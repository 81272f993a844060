import type { BatchBuilder } from '../../batch-builder.ts';
import { equalBytes } from '../../byte-arena.ts';
import { MoraineError } from '../../errors.ts';
import { isPlainTerm, LESS_THAN, QUOTE } from '../../plain-terms.ts';
import { TimeReader, unitOf } from '../../time/time-reader.ts';
import { CR, LF, LineParser } from '../input/line-parser.ts';
import { blankNodePrefix } from '../names.ts';
import type { Reading } from '../reading.ts';
import { isPresentDay } from '../table/time-column.ts';
import { NQuadsScanner } from './nquads-grammar.ts';
import { lowBytes, TermTable } from './term-table.ts';

const TAB = 0x09;
const SPACE = 0x20;
const DOT = 0x2e;
const ZERO = 0x30;
const BACKSLASH = 0x5c;
/** Every number of this many digits is an event time. */
const SAFE_TIME_DIGITS = 14;
const HASH_MULTIPLIER = 0x9e3779b1 | 0;
/** At most one. A server reads many short documents, and a table is half a megabyte. */
const spareTables: TermTable[] = [];

/**
 * N-Triples and N-Quads, with or without times. `readLineBytes` takes valid lines with white space between
 * their terms, and checks each term once per batch. It leaves every other line to the grammar, which names the fault.
 */
export class NQuadsParser extends LineParser {
  readonly #allowsGraph: boolean;
  readonly #times: TimeReader;
  readonly #table = spareTables.pop() ?? new TermTable();
  #tableOwner: BatchBuilder | undefined;
  #bytes: Buffer = Buffer.alloc(0);
  #view: DataView = new DataView(new ArrayBuffer(0));
  #at = 0;
  /** The last line's time and subject, and where they and the blanks after them are written. */
  readonly #head = { line: -1, start: 0, length: 0, time: Number.NaN, subject: 0 };
  /** In an event file it comes from the first event. */
  #blankPrefix: string | undefined;

  constructor(reading: Reading, allowsGraph: boolean) {
    super(reading);
    this.#allowsGraph = allowsGraph;
    const { timezone, timeFormat } = reading.options;
    this.#times = new TimeReader({ timezone, isoOnly: true }, (topic, text) => reading.warn(topic, text, this.line));
    if (!reading.timed) this.#blankPrefix = blankNodePrefix();
    else if ((unitOf(timeFormat) ?? 'milliseconds') !== 'milliseconds') {
      reading.warn('time-format', '--time-format is for tables; numeric times in N-Quads are read as milliseconds');
    }
  }

  override end(): void {
    super.end();
    if (this.#table.isSmall) spareTables[0] = this.#table;
  }

  protected override readLine(text: string): void {
    const scanner = new NQuadsScanner(text);
    if (scanner.isAtEnd()) return;
    let time = 0;
    let terms: string[];
    try {
      if (this.reading.timed) time = this.#times.read(scanner.time()).time;
      terms = scanner.statement(this.#allowsGraph);
    } catch (fault) {
      this.reading.reject(fault, this.line);
      this.reading.countBytes(text.length);
      return;
    }
    if (this.#blankPrefix === undefined && isPresentDay(String(time), 1))
      this.reading.warn('time-format', `${time} looks like seconds, but times in N-Quads are milliseconds`, this.line);
    this.#blankPrefix ??= blankNodePrefix(JSON.stringify([this.reading.options.scope ?? '', time, terms]));
    const { builder } = this.reading;
    const [subject, predicate, object, graph] = terms.map((term) => builder.intern(this.#scoped(term)));
    builder.addIds(subject, predicate, object, graph);
    this.reading.endRecord(text.length, time);
  }

  protected override readLineBytes(bytes: Buffer, start: number): number {
    if (this.#blankPrefix === undefined) return -1;
    const { builder, timed } = this.reading;
    if (bytes !== this.#bytes) {
      this.#bytes = bytes;
      this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    if (builder !== this.#tableOwner) {
      this.#tableOwner = builder;
      this.#table.clear();
      this.#head.line = -1;
    }
    if (!this.#readHead(start, timed) || this.#peek() !== LESS_THAN) return -1;
    const { time, subject } = this.#head;
    const predicate = this.#term();
    if (predicate === 0) return -1;
    this.#peek();
    const object = this.#term();
    if (object === 0) return -1;
    let graph = 0;
    if (this.#peek() !== DOT) {
      if (!this.#allowsGraph || this.#peek() === QUOTE) return -1;
      graph = this.#term();
      if (graph === 0 || this.#peek() !== DOT) return -1;
    }
    this.#at++;
    const last = this.#peek();
    if (last !== LF && last !== CR) return -1;
    builder.addIds(subject, predicate, object, graph);
    this.reading.endRecord(this.#at - start, time);
    return this.#at;
  }

  /** Most lines begin as the one before them does, which is quicker to compare than to read. */
  #readHead(start: number, timed: boolean): boolean {
    const head = this.#head;
    const view = this.#view;
    // At 0, the line before has left the buffer.
    const mayRepeat = head.line === this.line - 1 && start > 0 && start + head.length <= this.#bytes.length;
    if (mayRepeat && equalBytes(view, head.start, view, start, head.length)) this.#at = start + head.length;
    else {
      this.#at = start;
      head.time = timed ? this.#time() : 0;
      if (Number.isNaN(head.time) || this.#peek() === QUOTE) return false;
      head.subject = this.#term();
      if (head.subject === 0 || this.#peek() !== LESS_THAN) return false;
      head.length = this.#at - start;
    }
    head.line = this.line;
    head.start = start;
    return true;
  }

  /** The next byte that is no white space. */
  #peek(): number {
    let byte = this.#bytes[this.#at];
    while (byte === SPACE || byte === TAB) byte = this.#bytes[++this.#at];
    return byte;
  }

  /** NaN for what is no time. */
  #time(): number {
    const bytes = this.#bytes;
    const start = this.#at;
    let at = start;
    let time = 0;
    for (let digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) time = 10 * time + digit;
    if (at === start) return Number.NaN;
    const digitsEnd = at;
    while (bytes[at] > SPACE) at++;
    this.#at = at;
    if (at === digitsEnd && at - start <= SAFE_TIME_DIGITS) return time;
    return orDecline(() => this.#times.read(bytes.toString('latin1', start, at)).time, Number.NaN);
  }

  /** The id of the term that reaches to the next white space, or 0 for what is no term. */
  #term(): number {
    const bytes = this.#bytes;
    const view = this.#view;
    const start = this.#at;
    let at = start;
    let hash = 0;
    if (bytes[at] === QUOTE) {
      for (let isEscaped = false, byte = bytes[++at]; isEscaped || byte !== QUOTE; byte = bytes[++at]) {
        if (byte === LF || byte === CR) return 0;
        isEscaped = !isEscaped && byte === BACKSLASH;
        hash = (Math.imul(hash, 31) + byte) | 0;
      }
    }
    for (; ; at += 4) {
      const word = view.getInt32(at, true);
      // The lowest bit set here marks the first byte that is a space or a control character.
      const blanks = (word - 0x21212121) & ~word & 0x80808080;
      if (blanks !== 0) {
        const count = (31 - Math.clz32(blanks & -blanks)) >> 3;
        hash = Math.imul(hash ^ lowBytes(word, count), HASH_MULTIPLIER);
        at += count;
        break;
      }
      hash = Math.imul(hash ^ word, HASH_MULTIPLIER);
      hash ^= hash >>> 15;
    }
    if (at === start) return 0;
    // No term ends with a full stop, so this one ends the statement.
    if (bytes[at - 1] === DOT) at--;
    this.#at = at;
    return this.#table.find(view, start, at - start, hash) || this.#addTerm(start, at, hash);
  }

  #addTerm(start: number, end: number, hash: number): number {
    const id = isPlainTerm(this.#bytes, start, end)
      ? this.reading.builder.addTermBytes(this.#view, start, end)
      : this.#addCanonical(this.#bytes.toString(undefined, start, end));
    if (id !== 0) this.#table.add(this.#view, start, end - start, hash, id);
    return id;
  }

  #addCanonical(written: string): number {
    const scanner = new NQuadsScanner(written);
    const text = orDecline(() => scanner.term(), '');
    return text !== '' && scanner.isExhausted ? this.reading.builder.addTerm(this.#scoped(text)) : 0;
  }

  #scoped(text: string): string {
    return text[0] === '_' ? `_:${this.#blankPrefix}${text.slice(2)}` : text;
  }
}

function orDecline<T>(read: () => T, declined: T): T {
  try {
    return read();
  } catch (fault) {
    if (fault instanceof MoraineError) return declined;
    throw fault;
  }
}
