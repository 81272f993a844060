import { ByteWriter, copyBytes } from '@moraine/kv/internal';
import { resized } from '@moraine/sparql';

/** Texts end to end, as bytes: a million small strings would be slow to collect and to visit. */
export class Texts {
  count = 0;
  longest = 0;
  /** Only there so that the compiler keeps the reads of `warm`. */
  warmth = 0;
  readonly #writer = new ByteWriter();
  #ends = new Int32Array(16);

  add(text: string): void {
    if (++this.count === this.#ends.length) this.#ends = resized(this.#ends, 2 * this.count);
    this.#writer.raw(text);
    this.#ends[this.count] = this.#writer.length;
    this.longest = Math.max(this.longest, this.#writer.length - this.#ends[this.count - 1]);
  }

  /** Gives where the copy ends. */
  copy(index: number, target: Buffer, offset: number): number {
    return copyBytes(this.#writer.buffer, this.#ends[index], this.#ends[index + 1], target, offset);
  }

  /** Reads a byte of each, in a loop so tight that the processor fetches many at once. Copying them then does not wait. */
  warm(indexes: Int32Array): void {
    const { buffer } = this.#writer;
    const ends = this.#ends;
    let sum = 0;
    for (let i = 0; i < indexes.length; i++) sum += buffer[ends[indexes[i]]] + buffer[ends[indexes[i] + 1] - 1];
    this.warmth = sum;
  }

  compare(a: number, b: number): number {
    const { buffer } = this.#writer;
    return buffer.compare(buffer, this.#ends[b], this.#ends[b + 1], this.#ends[a], this.#ends[a + 1]);
  }
}
