import type { StoredEntry } from '@moraine/kv/internal';
import { resized } from '@moraine/sparql';
import type { Edge } from '../model/elements.ts';
import { mapValues } from '../model/values.ts';
import { END, LINK_INDEXES, type LinkIndex } from '../storage/layout.ts';
import { DistinctTexts } from './distinct-texts.ts';
import { Texts, upTo } from './texts.ts';

/** What an edge takes in memory besides its id, once it is being sorted. */
const EDGE_BYTES = 60;
const WARMED_AT_ONCE = 512;

/**
 * The three index keys of each of many edges. Vertices and types are numbered, so that an edge is three integers, its
 * keys are ordered by counting, and a key's bytes (those of `linkKey`) are put together only when it is written.
 */
export class LinkRun {
  /** A type has its `END` already, which tells it from a vertex of that name. */
  readonly #names = new DistinctTexts();
  readonly #ids = new Texts();
  #lastType: [string, number] = ['', 0];
  #columns: Record<string, Int32Array> = { from: new Int32Array(0), type: new Int32Array(0), to: new Int32Array(0) };

  /** Of keys. */
  get count(): number {
    return LINK_INDEXES.length * this.#ids.count;
  }

  get bytes(): number {
    // Sorting copies the names.
    return EDGE_BYTES * this.#ids.count + this.#ids.bytes + 2 * this.#names.bytes;
  }

  hasVertex(id: string): boolean {
    return this.#names.indexOf(id) >= 0;
  }

  add(edge: Edge): void {
    const row = this.#ids.count;
    if (row === this.#columns.from.length)
      this.#columns = mapValues(this.#columns, (old) => resized(old, 2 * row + 16));
    this.#columns.from[row] = this.#names.add(edge.from);
    if (edge.type !== this.#lastType[0]) this.#lastType = [edge.type, this.#names.add(edge.type + END)];
    this.#columns.type[row] = this.#lastType[1];
    this.#columns.to[row] = this.#names.add(edge.to);
    this.#ids.add(edge.id);
  }

  /** For each index, its keys in their order. Each list gives one object again and again. */
  sorted(areDeleted: boolean): Iterable<StoredEntry>[] {
    const [names, ranks] = this.#names.sorted(END);
    const ranked = mapValues(this.#columns, (column) => picked(ranks, column.subarray(0, this.#ids.count)));
    return LINK_INDEXES.map((index) => this.#keys(index, ranked, names, areDeleted));
  }

  *#keys(
    { tag, parts }: LinkIndex,
    ranked: Record<string, Int32Array>,
    names: Texts,
    areDeleted: boolean,
  ): Generator<StoredEntry> {
    const ids = this.#ids;
    let order = upTo(ids.count);
    for (const part of parts.toReversed()) order = stablySorted(order, ranked[part], names.count);
    const [first, second, third] = parts.map((part) => picked(ranked[part], order));
    const isParallel = (a: number, b: number): boolean =>
      third[a] === third[b] && second[a] === second[b] && first[a] === first[b];
    const bytes = Buffer.alloc(tag.length + 3 * names.longest + ids.longest, tag);
    const entry = { bytes, start: 0, keyEnd: 0, valueEnd: -1 };
    let thirdStart = 0;
    let warmedTo = 0;
    for (let start = 0, end = 1; start < order.length; start = end++) {
      if (start >= warmedTo) {
        warmedTo = start + WARMED_AT_ONCE;
        ids.warm(order.subarray(start, warmedTo));
        names.warm(third.subarray(start, warmedTo));
      }
      while (end < order.length && isParallel(start, end)) end++;
      if (end > start + 1) order.subarray(start, end).sort((a, b) => ids.compare(a, b));
      if (start === 0 || first[start] !== first[start - 1] || second[start] !== second[start - 1])
        thirdStart = names.copy(second[start], bytes, names.copy(first[start], bytes, tag.length));
      const idStart = names.copy(third[start], bytes, thirdStart);
      for (let i = start; i < end; i++) {
        entry.keyEnd = ids.copy(order[i], bytes, idStart);
        if (!areDeleted) entry.valueEnd = entry.keyEnd;
        yield entry;
      }
    }
  }
}

/** A counting sort of rows by their cells in a column, which are below `bound`. */
function stablySorted(rows: Int32Array, column: Int32Array, bound: number): Int32Array {
  const starts = new Int32Array(bound + 1);
  for (let i = 0; i < column.length; i++) starts[column[i] + 1]++;
  for (let cell = 1; cell < bound; cell++) starts[cell] += starts[cell - 1];
  const sorted = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) sorted[starts[column[rows[i]]]++] = rows[i];
  return sorted;
}

/** In a loop of its own, the processor fetches many scattered cells at once. */
function picked(cells: Int32Array, places: Int32Array): Int32Array {
  const result = new Int32Array(places.length);
  for (let i = 0; i < places.length; i++) result[i] = cells[places[i]];
  return result;
}
