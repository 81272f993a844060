const SMALL_GROUP = 16;

/**
 * Sorts `order` by keys in `bytes`: the key of an item `at` lies from `places[at]` up to `places[at + 1]`.
 * It is a radix sort from the first byte on, and several times as fast as sorting the keys as strings.
 */
export function sortedOrder(bytes: Uint8Array, places: Int32Array, order: Int32Array): Int32Array {
  const spare = new Int32Array(order.length);
  const digits = new Uint16Array(order.length);
  const ends = new Int32Array(257);

  /** 0 where the key has ended. */
  function digitOf(at: number, depth: number): number {
    return places[at] + depth < places[at + 1] ? bytes[places[at] + depth] + 1 : 0;
  }

  /** The first depth from `from` on at which two keys differ or one ends, or `most` if that is less. */
  function parting(a: number, b: number, from: number, most: number): number {
    const startA = places[a];
    const startB = places[b];
    const limit = Math.min(most, places[a + 1] - startA, places[b + 1] - startB);
    let depth = from;
    while (depth < limit && bytes[startA + depth] === bytes[startB + depth]) depth++;
    return depth;
  }

  function sortByInsertion(start: number, end: number, from: number): void {
    for (let i = start + 1; i < end; i++) {
      const moving = order[i];
      let to = i;
      for (; to > start; to--) {
        const depth = parting(moving, order[to - 1], from, bytes.length);
        if (digitOf(moving, depth) >= digitOf(order[to - 1], depth)) break;
        order[to] = order[to - 1];
      }
      order[to] = moving;
    }
  }

  /** Parts a group by its keys' bytes at `depth`, and adds the parts to `groups`. */
  function split(start: number, end: number, depth: number, groups: number[]): void {
    let lowest = 256;
    let highest = 0;
    for (let i = start; i < end; i++) {
      const digit = digitOf(order[i], depth);
      digits[i] = digit;
      ends[digit]++;
      if (digit < lowest) lowest = digit;
      if (digit > highest) highest = digit;
    }
    for (let digit = lowest, at = start; digit <= highest; digit++) {
      const size = ends[digit];
      if (size > 1 && digit > 0) groups.push(at, at + size, depth + 1);
      ends[digit] = at;
      at += size;
    }
    for (let i = start; i < end; i++) spare[ends[digits[i]]++] = order[i];
    for (let i = start; i < end; i++) order[i] = spare[i];
    ends.fill(0, lowest, highest + 1);
  }

  for (const groups = [0, order.length, 0]; groups.length > 0; ) {
    const from = groups.pop() as number;
    const end = groups.pop() as number;
    const start = groups.pop() as number;
    let depth = bytes.length;
    for (let i = start + 1; i < end && depth > from; i++) depth = parting(order[start], order[i], from, depth);
    if (end - start <= SMALL_GROUP) sortByInsertion(start, end, depth);
    else split(start, end, depth, groups);
  }
  return order;
}
