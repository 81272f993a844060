import type { Snapshot } from '@moraine/kv';
import { approximatePrefixSize, scanPrefixes } from '@moraine/kv/internal';
import { MATCH_WIDTH, QUAD_WIDTH, type QuadSource, Rows } from '@moraine/sparql';
import { type Counts, type RdfFamilies, readCounts } from './families.ts';
import { accessFor, GRAPH_NAMES, graphNameKey, type Index, writeKey } from './indexes.ts';

const FIRST_CHUNK_KEYS = 64;
const MOST_MATCHES_AT_ONCE = 4096;
/** Up to this many matches are counted. More are estimated from the bytes that they take. */
const MOST_COUNTED = 128;

/** The stored quads as of one snapshot. */
export class StoredQuads implements QuadSource {
  readonly #families: RdfFamilies | undefined;
  readonly #snapshot: Snapshot | undefined;
  #counts: Counts | undefined;

  constructor(families: RdfFamilies | undefined, snapshot: Snapshot | undefined) {
    this.#families = families;
    this.#snapshot = snapshot;
  }

  get counts(): Counts {
    this.#counts ??= readCounts(this.#families, this.#snapshot);
    return this.#counts;
  }

  *match(shape: number, probes: Rows): Generator<Rows> {
    const { index, given } = accessFor(shape);
    const { prefixes, sorted, starts } = sortProbes(probes, index.tag, given);
    const { order, keyLength } = index;
    const output = new Rows(MATCH_WIDTH);
    const firstChunk = Math.min(FIRST_CHUNK_KEYS + 2 * probes.length, MOST_MATCHES_AT_ONCE);
    for (const { entries, firstPrefix } of this.#scan(index, prefixes, given.length, firstChunk)) {
      const view = new DataView(entries.buffer, entries.byteOffset, entries.length);
      for (let entry = 0; entry < entries.length; entry += 4 + keyLength) {
        const prefix = firstPrefix + view.getUint32(entry, true);
        for (let probe = starts[prefix]; probe < starts[prefix + 1]; probe++) {
          const at = output.append(1);
          const { cells } = output;
          for (let i = 0; i < order.length; i++) cells[at + order[i]] = view.getInt32(entry + 5 + 4 * i);
          cells[at + 4] = sorted[probe];
        }
        if (output.length >= MOST_MATCHES_AT_ONCE) yield* output.flush();
      }
      yield output;
      output.clear();
    }
  }

  estimate(shape: number, probe: Int32Array): number {
    const { index, given, part } = accessFor(shape);
    if (given.length === 0) return this.counts[part];
    if (!this.#families || given.some((position) => probe[position] < 0)) return 0;
    const prefix = writeKey(index.tag, given, probe, 0, Buffer.allocUnsafe(1 + 4 * given.length));
    const [{ entries }] = this.#scan(index, prefix, given.length, MOST_COUNTED);
    const counted = entries.length / (4 + index.keyLength);
    if (counted < MOST_COUNTED) return counted;
    const { quads } = this.#families;
    const share = approximatePrefixSize(quads, prefix) / (approximatePrefixSize(quads, Buffer.of(index.tag)) || 1);
    return Math.max(counted, Math.min(share, 1) * this.counts[part]);
  }

  *namedGraphs(): Generator<number> {
    for (const { entries } of this.#scan(GRAPH_NAMES, Buffer.of(GRAPH_NAMES.tag), 0, FIRST_CHUNK_KEYS)) {
      for (let entry = 0; entry < entries.length; entry += 4 + GRAPH_NAMES.keyLength)
        yield entries.readInt32BE(entry + 5);
    }
  }

  hasGraph(graph: number): boolean {
    return graph > 0 && this.#families?.quads.getSync(graphNameKey(graph), { snapshot: this.#snapshot }) !== undefined;
  }

  sortPosition(shape: number): number | undefined {
    const { index, given } = accessFor(shape);
    return index.order[given.length];
  }

  #scan(
    { keyLength }: Index,
    prefixes: Buffer,
    givenIds: number,
    firstChunk: number,
  ): Iterable<{ entries: Buffer; firstPrefix: number }> {
    if (!this.#families) return [];
    return scanPrefixes(this.#families.quads, {
      prefixes,
      prefixLength: 1 + 4 * givenIds,
      keyLength,
      snapshot: this.#snapshot,
      firstChunk,
    });
  }
}

/**
 * The probes' distinct prefixes in key order, so that one pass over the index serves all.
 * Prefix `i` belongs to the probes `sorted[starts[i]]` up to `sorted[starts[i + 1]]`.
 */
function sortProbes(
  { cells, length }: Rows,
  tag: number,
  given: readonly number[],
): { prefixes: Buffer; sorted: number[]; starts: number[] } {
  const compare = (a: number, b: number): number => {
    for (let i = 0; i < given.length; i++) {
      const difference = cells[a * QUAD_WIDTH + given[i]] - cells[b * QUAD_WIDTH + given[i]];
      if (difference !== 0) return difference;
    }
    return 0;
  };
  const sorted: number[] = [];
  for (let probe = 0; probe < length; probe++) {
    let isStored = true;
    for (let i = 0; i < given.length; i++) isStored &&= cells[probe * QUAD_WIDTH + given[i]] > 0;
    if (isStored) sorted.push(probe);
  }
  sorted.sort(compare);
  const prefixLength = 1 + 4 * given.length;
  const prefixes = Buffer.allocUnsafe(sorted.length * prefixLength);
  const starts: number[] = [];
  for (let i = 0; i < sorted.length; i++) {
    if (i > 0 && compare(sorted[i - 1], sorted[i]) === 0) continue;
    writeKey(tag, given, cells, sorted[i] * QUAD_WIDTH, prefixes, starts.length * prefixLength);
    starts.push(i);
  }
  const used = prefixes.subarray(0, starts.length * prefixLength);
  starts.push(sorted.length);
  return { prefixes: used, sorted, starts };
}
