const threeDigits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

const NOTHING = '–';

export function rounded(value: number | string | undefined): string {
  return typeof value === 'number' ? threeDigits.format(value) : (value ?? NOTHING);
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export type Column<Row> = readonly [heading: string, cellOf: (row: Row) => string | undefined];

/** A column without any cell is left out. Those of numbers are aligned to the right. */
export function table<Row>(rows: readonly Row[], columns: readonly Column<Row>[]): string {
  const drawn = columns
    .map(([heading, cellOf]) => ({ heading, cells: rows.map(cellOf) }))
    .filter(({ cells }) => cells.some(Boolean))
    .map(({ heading, cells }, place) => {
      const isNumeric = place > 0 && cells.every((cell) => !cell || /^[\d±+–-]/.test(cell));
      const texts = [heading, ...cells].map((cell) => (cell ?? NOTHING).replaceAll('|', '\\|').replace(/\s+/g, ' '));
      const width = Math.max(3, ...texts.map(({ length }) => length));
      const [top, ...rest] = texts.map((text) => (isNumeric ? text.padStart(width) : text.padEnd(width)));
      return [top, isNumeric ? ':'.padStart(width, '-') : '-'.repeat(width), ...rest];
    });
  return (drawn[0] ?? []).map((_, line) => `| ${drawn.map((column) => column[line]).join(' | ')} |`).join('\n');
}

export function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}
