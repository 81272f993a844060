import { QUAD_WIDTH } from '@moraine/sparql';

const DIGIT_BITS = 11;
const DIGITS = 2 ** DIGIT_BITS;

/**
 * Sorts quads by the ids at `order`'s positions, using `scratch` of the same length, and gives the array that ends up
 * sorted. It pauses after each pass. A pass in which all quads have the same digit, as most high ones do, moves nothing.
 */
export async function sortQuads(
  quads: Int32Array,
  scratch: Int32Array,
  order: readonly number[],
  pause: () => Promise<void>,
): Promise<Int32Array> {
  let [from, to] = [quads, scratch];
  for (const position of order.toReversed()) {
    for (let shift = 0; shift < 31; shift += DIGIT_BITS) {
      if (distribute(from, to, position, shift)) [from, to] = [to, from];
      await pause();
    }
  }
  return from;
}

function distribute(from: Int32Array, to: Int32Array, position: number, shift: number): boolean {
  const next = new Int32Array(DIGITS);
  for (let at = position; at < from.length; at += QUAD_WIDTH) next[(from[at] >>> shift) & (DIGITS - 1)] += QUAD_WIDTH;
  if (next.includes(from.length)) return false;
  for (let digit = 0, start = 0; digit < DIGITS; digit++) [next[digit], start] = [start, start + next[digit]];
  for (let at = 0; at < from.length; at += QUAD_WIDTH) {
    const digit = (from[at + position] >>> shift) & (DIGITS - 1);
    const target = next[digit];
    next[digit] += QUAD_WIDTH;
    to[target] = from[at];
    to[target + 1] = from[at + 1];
    to[target + 2] = from[at + 2];
    to[target + 3] = from[at + 3];
  }
  return true;
}
