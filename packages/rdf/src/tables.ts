/** Growing the typed arrays that batches and dictionaries are made of. */

export function grown<Numbers extends Int32Array | Float64Array>(numbers: Numbers, length: number): Numbers {
  const larger = new (numbers.constructor as new (length: number) => Numbers)(length);
  larger.set(numbers);
  return larger;
}

/** Takes and gives a table of pairs of hash and id, probed in a line, in which id 0 is a free place. */
export function rehashed(old: Int32Array, length: number, keptIds?: Uint8Array): Int32Array<ArrayBuffer> {
  const table = new Int32Array(length);
  const mask = length - 1;
  for (let from = 0; from < old.length; from += 2) {
    const id = old[from + 1];
    if (id === 0 || (keptIds && keptIds[id] === 0)) continue;
    let at = (old[from] << 1) & mask;
    while (table[at + 1] !== 0) at = (at + 2) & mask;
    table[at] = old[from];
    table[at + 1] = id;
  }
  return table;
}
