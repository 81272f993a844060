import { compareStrings, resized } from '@moraine/sparql';
import type { Edge } from '../model/elements.ts';
import { mapValues } from '../model/values.ts';
import type { KeyChange } from '../storage/keyspace.ts';
import { LINK_INDEXES, type LinkIndex, linkKey } from '../storage/layout.ts';

/** What an edge, and a name, take in memory besides their characters. */
const EDGE_BYTES = 64;
const NAME_BYTES = 128;
const IDS_PER_PIECE = 1024;

/**
 * The three index keys of each of many edges. Vertices and types are numbered, so that an edge is three integers, its
 * keys are ordered by counting, and a key's text is made only when it is written.
 */
export class LinkRun {
  bytes = 0;
  readonly #numbers = new Map<string, number>();
  /** The ids end to end, in pieces: a million small strings would be slow to collect and to visit. */
  readonly #idPieces: string[] = [];
  readonly #latestIds: string[] = [];
  #idsLength = 0;
  #rows = 0;
  #columns: Record<string, Int32Array> = { from: new Int32Array(0), type: new Int32Array(0), to: new Int32Array(0) };
  #idEnds = new Int32Array(1);

  /** Of keys. */
  get count(): number {
    return LINK_INDEXES.length * this.#rows;
  }

  add(edge: Edge): void {
    const row = this.#rows++;
    if (row === this.#columns.from.length) {
      this.#columns = mapValues(this.#columns, (old) => resized(old, 2 * row + 16));
      this.#idEnds = resized(this.#idEnds, this.#columns.from.length + 1);
    }
    this.#columns.from[row] = this.#numberOf(edge.from);
    this.#columns.type[row] = this.#numberOf(edge.type);
    this.#columns.to[row] = this.#numberOf(edge.to);
    this.#idsLength += edge.id.length;
    this.#idEnds[row + 1] = this.#idsLength;
    if (this.#latestIds.push(edge.id) === IDS_PER_PIECE) this.#idPieces.push(this.#latestIds.splice(0).join(''));
    this.bytes += EDGE_BYTES + edge.id.length;
  }

  /** For each index, its keys in their order, with this value. */
  sorted(value: string | undefined): Iterable<KeyChange>[] {
    const names = [...this.#numbers.keys()].sort(compareStrings);
    const ranks = new Int32Array(names.length);
    for (const [rank, name] of names.entries()) ranks[this.#numbers.get(name) as number] = rank;
    const ranked = mapValues(this.#columns, (column) => picked(ranks, column.subarray(0, this.#rows)));
    this.#idPieces.push(this.#latestIds.splice(0).join(''));
    return LINK_INDEXES.map((index) => this.#keys(index, ranked, names, value));
  }

  *#keys(
    { tag, parts }: LinkIndex,
    ranked: Record<string, Int32Array>,
    names: readonly string[],
    value: string | undefined,
  ): Generator<KeyChange> {
    let order: Int32Array = new Int32Array(this.#rows);
    for (let row = 0; row < order.length; row++) order[row] = row;
    for (const part of parts.toReversed()) order = stablySorted(order, ranked[part], names.length);
    const [first, second, third] = parts.map((part) => picked(ranked[part], order));
    const isParallel = (a: number, b: number): boolean =>
      third[a] === third[b] && second[a] === second[b] && first[a] === first[b];
    for (let start = 0, end = 1; start < order.length; start = end++) {
      while (end < order.length && isParallel(start, end)) end++;
      if (end > start + 1) order.subarray(start, end).sort((a, b) => compareStrings(this.#idOf(a), this.#idOf(b)));
      for (let i = start; i < end; i++)
        yield [linkKey(tag, names[first[i]], names[second[i]], names[third[i]], this.#idOf(order[i])), value];
    }
  }

  #idOf(row: number): string {
    const pieceStart = this.#idEnds[row - (row % IDS_PER_PIECE)];
    const piece = this.#idPieces[Math.floor(row / IDS_PER_PIECE)];
    return piece.slice(this.#idEnds[row] - pieceStart, this.#idEnds[row + 1] - pieceStart);
  }

  #numberOf(name: string): number {
    let number = this.#numbers.get(name);
    if (number === undefined) {
      number = this.#numbers.size;
      this.#numbers.set(name, number);
      this.bytes += NAME_BYTES + name.length;
    }
    return number;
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
