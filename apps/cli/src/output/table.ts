import stringWidth from 'string-width';
import { printable } from '../terminal/messages.ts';
import { type Cell, textCell } from './cell.ts';

/** A longer value is shown whole, but pushes its own row only. */
const WIDEST_COLUMN = 60;

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

/** Aligns rows that come in parts. Columns only grow, and the header is repeated when one does. */
export class Table {
  readonly #header: readonly string[];
  #widths: number[];
  #hasBegun = false;

  constructor(header: readonly string[]) {
    this.#header = header;
    this.#widths = header.map(widthOf);
  }

  format(rows: readonly (readonly Cell[])[]): string {
    const shown = rows.map((row) => row.map(({ text, isNumber }) => ({ text: printable(text), isNumber })));
    const before = this.#widths;
    this.#widths = before.map((least, column) =>
      shown.reduce((width, row) => Math.max(width, Math.min(widthOf(row[column].text), WIDEST_COLUMN)), least),
    );
    let heading = '';
    if (!this.#hasBegun || this.#widths.some((width, column) => width > before[column])) {
      const names = this.#header.map((text, column) => ({ text, isNumber: shown[0]?.[column].isNumber ?? false }));
      const rule = this.#widths.map((width) => textCell('─'.repeat(width)));
      heading = (this.#hasBegun ? '\n' : '') + this.#line(names) + this.#line(rule);
      this.#hasBegun = true;
    }
    return heading + shown.map((row) => this.#line(row)).join('');
  }

  #line(cells: readonly Cell[]): string {
    const padded = cells.map(({ text, isNumber }, column) => {
      const padding = ' '.repeat(Math.max(0, this.#widths[column] - widthOf(text)));
      return isNumber ? padding + text : text + padding;
    });
    return `${padded.join('  ').trimEnd()}\n`;
  }
}
