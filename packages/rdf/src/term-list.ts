import { viewOf } from './byte-arena.ts';

const LINE_FEED = 0x0a;

/** A batch's terms by local id. Id 0 is the default graph, whose text is empty. */
export class TermList {
  /** Each term's text in UTF-8, after a line feed. */
  readonly bytes: Buffer;
  /** Term `id` is the bytes from `ends[id - 1] + 1` up to `ends[id]`. */
  readonly ends: Int32Array;
  readonly #texts: string[];
  #view: DataView | undefined;

  /** `texts` has those of the first terms, if the caller has them anyway. */
  constructor(bytes: Buffer, ends: Int32Array, texts: string[] = ['']) {
    this.bytes = bytes;
    this.ends = ends;
    this.#texts = texts;
  }

  /** Undefined unless the bytes are `count` terms, each after a line feed. */
  static parse(bytes: Buffer, count: number): TermList | undefined {
    if (bytes[0] !== LINE_FEED) return undefined;
    const ends = new Int32Array(count + 1);
    const view = viewOf(bytes);
    const { length } = bytes;
    let id = 1;
    for (let at = 1; at < length; at++) {
      for (; at + 4 < length; at += 4) {
        const word = view.getInt32(at, true) ^ 0x0a0a0a0a;
        // Not zero if any of the four bytes is.
        if (((word - 0x01010101) & ~word & 0x80808080) !== 0) break;
      }
      while (at < length && bytes[at] !== LINE_FEED) at++;
      if (at < length) ends[id++] = at;
    }
    ends[count] = length;
    return id === count ? new TermList(bytes, ends) : undefined;
  }

  get length(): number {
    return this.ends.length;
  }

  get view(): DataView {
    this.#view ??= viewOf(this.bytes);
    return this.#view;
  }

  /** Each is decoded by itself: a slice of one long string would keep all of it in memory. */
  texts(): readonly string[] {
    const { bytes, ends } = this;
    const texts = this.#texts;
    for (let id = texts.length; id < ends.length; id++)
      texts.push(bytes.toString(undefined, ends[id - 1] + 1, ends[id]));
    return texts;
  }
}
