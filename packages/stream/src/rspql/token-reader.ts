import type { MoraineError } from '@moraine/rdf';
import { parseTime } from '@moraine/rdf/internal';
import { isToken, type QuerySource, type Token } from '@moraine/sparql';
import { parseDuration } from '../duration.ts';

/** Steps through a query's tokens, and says what it expected when they do not fit. */
export class TokenReader {
  readonly #source: QuerySource;
  #at = 0;

  constructor(source: QuerySource) {
    this.#source = source;
  }

  peek(ahead = 0): Token | undefined {
    return this.#source.tokens[this.#at + ahead];
  }

  take(): Token {
    return this.#source.tokens[this.#at++];
  }

  sees(...keywords: string[]): boolean {
    return keywords.every((keyword, i) => isToken(this.peek(i), keyword));
  }

  /** Takes these keywords or symbols if they all come next. */
  accept(...keywords: string[]): boolean {
    const found = this.sees(...keywords);
    if (found) this.#at += keywords.length;
    return found;
  }

  expect(keyword: string): void {
    if (!this.accept(keyword)) throw this.expected(`"${keyword}"`);
  }

  /** An IRI that names something of the query's own, and so may be relative. */
  name(what: string): string {
    const type = this.peek()?.type;
    if (type !== 'iri' && type !== 'relativeIri') throw this.expected(`the IRI of ${what}`);
    return this.take().value;
  }

  positiveDuration(): number {
    const first = this.peek();
    if (first?.type !== 'number' && first?.type !== 'word') throw this.expected('a duration');
    // SPARQL sees three tokens in PT0.5S, so take all that touch.
    let { end } = this.take();
    while (this.peek()?.start === end && this.peek()?.type !== 'symbol') ({ end } = this.take());
    let milliseconds: number;
    try {
      milliseconds = parseDuration(this.#source.text.slice(first.start, end));
    } catch (error) {
      throw this.#source.errorAt(first, (error as MoraineError).reason);
    }
    if (milliseconds === 0) throw this.#source.errorAt(first, 'this duration must be above zero');
    return milliseconds;
  }

  positiveCount(): number {
    const count = this.peek()?.type === 'number' ? Number(this.peek()?.value) : 0;
    if (!Number.isSafeInteger(count) || count < 1) throw this.expected('a number of events');
    this.take();
    return count;
  }

  /** Epoch milliseconds, or ISO 8601 in quotes. */
  time(earliest = Number.NEGATIVE_INFINITY): number {
    const token = this.peek();
    if (token?.type !== 'number' && token?.type !== 'string')
      throw this.expected('epoch milliseconds, or ISO 8601 in quotes');
    let time: number;
    try {
      time = parseTime(token.value);
    } catch (error) {
      throw this.error((error as MoraineError).reason);
    }
    if (time < earliest) throw this.error('END must not be before START');
    this.take();
    if (this.accept('^^')) this.name('a datatype');
    return time;
  }

  expected(what: string): MoraineError {
    return this.error(`expected ${what}, found ${this.#source.quote(this.peek())}`);
  }

  error(reason: string): MoraineError {
    return this.#source.errorAt(this.peek(), reason);
  }
}
