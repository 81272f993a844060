import { Rows } from '../rows/rows.ts';
import { MemorySource } from '../source/memory-source.ts';
import { DEFAULT_GRAPH, findQuads, MATCH_WIDTH, QUAD_WIDTH, type QuadSource, Shape } from '../source/quad-source.ts';

/** Changes that are not stored yet, laid over a source that does not have them. Reads see both. */
export class PendingChanges implements QuadSource {
  /** Quads that the source lacks, and quads that it has. No quad is in both. */
  readonly added = new MemorySource();
  readonly removed = new MemorySource();
  /** Named graphs that came to exist (true) or ceased to (false). */
  readonly graphs = new Map<number, boolean>();
  /** Whether all of the source's quads are gone from the default graph, and from the named ones. A store does that in one step. */
  readonly cleared = { default: false, named: false };
  readonly #source: QuadSource;

  constructor(source: QuadSource) {
    this.#source = source;
  }

  get bytes(): number {
    // The indexes, and later the write batch, take several times what the quads do.
    return 8 * (this.added.quads.bytes + this.removed.quads.bytes);
  }

  add(quads: Rows): void {
    this.#change(quads, true);
  }

  delete(quads: Rows): void {
    this.#change(quads, false);
  }

  /** Empties the default graph, or all named ones. */
  clearAll(part: 'default' | 'named'): void {
    this.cleared[part] = true;
    for (const set of [this.added, this.removed]) {
      const { cells, length } = set.quads.copyTo(new Rows(QUAD_WIDTH));
      for (let at = 0; at < length * QUAD_WIDTH; at += QUAD_WIDTH)
        if (partOf(cells[at + 3]) === part) set.change(cells, at, -1);
    }
  }

  *match(shape: number, probes: Rows): Generator<Rows> {
    const isCleared = this.cleared[shape & (Shape.GRAPH | Shape.ANY_NAMED) ? 'named' : 'default'];
    const kept = new Rows(MATCH_WIDTH);
    for (const { cells, length } of isCleared ? [] : this.#source.match(shape, probes)) {
      for (let at = 0; at < length * MATCH_WIDTH; at += MATCH_WIDTH)
        if (!this.removed.has(cells, at)) kept.appendCopy(cells, at, 1);
      yield* kept.flush();
    }
    if (this.added.quads.size > 0) yield* this.added.match(shape, probes);
  }

  estimate(shape: number, probe: Int32Array): number {
    return this.#source.estimate(shape, probe) + (this.added.quads.size > 0 ? this.added.estimate(shape, probe) : 0);
  }

  *namedGraphs(): Generator<number> {
    for (const graph of this.#source.namedGraphs()) if (!this.graphs.has(graph)) yield graph;
    for (const [graph, exists] of this.graphs) if (exists) yield graph;
  }

  hasGraph(graph: number): boolean {
    return this.graphs.get(graph) ?? this.#source.hasGraph(graph);
  }

  #change(quads: Rows, isAddition: boolean): void {
    const { cells, length, width } = quads;
    const found = findQuads(this.#source, quads);
    for (let i = 0, base = 0; i < length; i++, base += width) {
      const graph = cells[base + 3];
      const isStored = found[i] === 1 && !this.cleared[partOf(graph)];
      const differences = isStored ? this.removed : this.added;
      const differs = isStored !== isAddition;
      if (differences.has(cells, base) !== differs) differences.change(cells, base, differs ? 1 : -1);
      if (isAddition && graph !== DEFAULT_GRAPH) this.graphs.set(graph, true);
    }
  }
}

function partOf(graph: number): 'default' | 'named' {
  return graph === DEFAULT_GRAPH ? 'default' : 'named';
}
