/** Growing the typed arrays that batches and dictionaries are made of. */

export function grown<Numbers extends Int32Array | Float64Array>(numbers: Numbers, length: number): Numbers {
  const larger = new (numbers.constructor as new (length: number) => Numbers)(length);
  larger.set(numbers);
  return larger;
}

/** Puts a new entry into a table of pairs of hash and id, probed in a line, in which id 0 is a free place. */
export function putPair(table: Int32Array, hash: number, id: number): void {
  const mask = table.length - 1;
  let at = (hash << 1) & mask;
  while (table[at + 1] !== 0) at = (at + 2) & mask;
  table[at] = hash;
  table[at + 1] = id;
}

export function rehashed(old: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const table = new Int32Array(length);
  for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) putPair(table, old[at], old[at + 1]);
  return table;
}
