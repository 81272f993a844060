import { equalBytes, hashBytes, rehashed } from '@moraine/rdf/internal';
import { Texts } from './texts.ts';

/** Texts that can also be found by their content. */
export class DistinctTexts extends Texts {
  /** Pairs of a hash and an index from 1, probed in a line. */
  #table = new Int32Array(16);
  /** Of the text that was last looked for, whose bytes lie after those that are kept. */
  #hash = 0;
  #end = 0;

  override get bytes(): number {
    return super.bytes + this.#table.byteLength;
  }

  /** -1 if it is not there. */
  indexOf(text: string): number {
    return this.#table[this.#placeOf(text) + 1] - 1;
  }

  /** Gives its index, whether or not it is new. */
  override add(text: string): number {
    const at = this.#placeOf(text);
    if (this.#table[at + 1] !== 0) return this.#table[at + 1] - 1;
    this.keep(this.#end);
    this.#table[at] = this.#hash;
    this.#table[at + 1] = this.count;
    if (4 * this.count > this.#table.length) this.#table = rehashed(this.#table, 2 * this.#table.length);
    return this.count - 1;
  }

  #placeOf(text: string): number {
    const { ends } = this;
    const start = ends[this.count];
    const end = this.arena.writeText(start, text);
    const { view } = this.arena;
    const hash = hashBytes(view, start, end);
    this.#hash = hash;
    this.#end = end;
    const table = this.#table;
    const mask = table.length - 1;
    let at = (hash << 1) & mask;
    for (let next = table[at + 1]; next !== 0; at = (at + 2) & mask, next = table[at + 1]) {
      if (table[at] !== hash || ends[next] - ends[next - 1] !== end - start) continue;
      if (equalBytes(view, ends[next - 1], view, start, end - start)) break;
    }
    return at;
  }
}
