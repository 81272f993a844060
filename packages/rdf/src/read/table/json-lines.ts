import { LineParser } from '../input/line-parser.ts';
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
