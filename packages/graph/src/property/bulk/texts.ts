import { copyBytes } from '@moraine/kv/internal';
import { ByteArena } from '@moraine/rdf/internal';
import { resized } from '@moraine/sparql';
import { sortedOrder } from './sort-keys.ts';

/** Texts end to end, as bytes: a million small strings would be slow to collect and to visit. */
export class Texts {
  count = 0;
  longest = 0;
  /** Only there so that the compiler keeps the reads of `warm`. */
  warmth = 0;
  protected readonly arena = new ByteArena(256);
  /** Text `index` lies from `ends[index]` up to `ends[index + 1]`. */
  protected ends = new Int32Array(16);

  /** About what they take in memory. */
  get bytes(): number {
    return this.ends[this.count] + this.ends.byteLength;
  }

  add(text: string): void {
    this.keep(this.arena.writeText(this.ends[this.count], text));
  }

  text(index: number): string {
    return this.arena.bytes.toString('utf8', this.ends[index], this.ends[index + 1]);
  }

  /** Gives where the copy ends. */
  copy(index: number, target: Buffer, offset: number): number {
    return copyBytes(this.arena.bytes, this.ends[index], this.ends[index + 1], target, offset);
  }

  /** Reads a byte of each, in a loop so tight that the processor fetches many at once. Copying them then does not wait. */
  warm(indexes: Int32Array): void {
    const { ends } = this;
    const { bytes } = this.arena;
    let sum = 0;
    for (let i = 0; i < indexes.length; i++) sum += bytes[ends[indexes[i]]] + bytes[ends[indexes[i] + 1] - 1];
    this.warmth = sum;
  }

  compare(a: number, b: number): number {
    const { ends } = this;
    const { bytes } = this.arena;
    return bytes.compare(bytes, ends[b], ends[b + 1], ends[a], ends[a + 1]);
  }

  /** The texts in their order, each ending with one `terminator`, and for each present index its place among them. */
  sorted(terminator: string): [Texts, ranks: Int32Array] {
    const { arena, ends } = this;
    const sorted = new Texts();
    const ranks = new Int32Array(this.count);
    for (const index of sortedOrder(arena.bytes, ends, upTo(this.count))) {
      ranks[index] = sorted.count;
      const end = sorted.arena.writeBytes(sorted.ends[sorted.count], arena.view, ends[index], ends[index + 1]);
      const isTerminated = sorted.arena.bytes[end - 1] === terminator.charCodeAt(0);
      sorted.keep(isTerminated ? end : sorted.arena.writeText(end, terminator));
    }
    return [sorted, ranks];
  }

  /** Makes a text of what was written after the last one, up to `end`. */
  protected keep(end: number): void {
    if (++this.count === this.ends.length) this.ends = resized(this.ends, 2 * this.count);
    this.ends[this.count] = end;
    this.longest = Math.max(this.longest, end - this.ends[this.count - 1]);
  }
}

export function upTo(count: number): Int32Array {
  const numbers = new Int32Array(count);
  for (let i = 0; i < count; i++) numbers[i] = i;
  return numbers;
}
