import { LineParser } from '../input/line-parser.ts';
import type { Parser, Reading } from '../reading.ts';
import { JsonElements } from './json-elements.ts';
import { JsonRows } from './json-rows.ts';

/** One JSON object per line. */
export class JsonLinesParser extends LineParser {
  readonly #rows = new JsonRows(this.reading);

  pause(): void {
    this.#rows.table.pause();
  }

  override end(): void {
    super.end();
    this.#rows.table.end();
  }

  protected override readLine(text: string): void {
    const trimmed = text.trim();
    if (trimmed !== '') this.#rows.add(trimmed, this.line);
  }
}

/** An array of objects, or objects that follow one another on any number of lines. */
export function jsonArrayParser(reading: Reading): Parser {
  const rows = new JsonRows(reading);
  const elements = new JsonElements(reading, (text, line) => rows.add(text, line));
  return {
    push: (chunk) => elements.push(chunk),
    pause: () => rows.table.pause(),
    end() {
      rows.table.end();
      elements.end();
    },
  };
}
