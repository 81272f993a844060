import { RowTable } from '../rows/row-table.ts';
import { Rows } from '../rows/rows.ts';
import { DEFAULT_GRAPH, MATCH_WIDTH, QUAD_WIDTH, type QuadSource, Shape } from './quad-source.ts';

/** The dataset that FROM and FROM NAMED choose out of a source. */
export class DatasetSource implements QuadSource {
  readonly #source: QuadSource;
  readonly #defaults: readonly number[];
  readonly #named: ReadonlySet<number>;

  constructor(source: QuadSource, defaults: readonly number[], named: readonly number[]) {
    this.#source = source;
    this.#defaults = [...new Set(defaults)];
    this.#named = new Set(named);
  }

  *match(shape: number, probes: Rows): Generator<Rows> {
    const named = this.#named;
    if (!(shape & (Shape.GRAPH | Shape.ANY_NAMED))) {
      yield* this.#matchMerged(shape, probes);
    } else if (shape & Shape.ANY_NAMED) {
      for (const graph of named) yield* this.#matchIn(graph, shape & Shape.TRIPLE, probes);
    } else {
      const output = new Rows(MATCH_WIDTH);
      for (const { cells, length } of this.#source.match(shape, probes)) {
        for (let at = 0; at < length * MATCH_WIDTH; at += MATCH_WIDTH)
          if (named.has(cells[at + 3])) output.appendCopy(cells, at, 1);
        yield* output.flush();
      }
    }
  }

  estimate(shape: number, probe: Int32Array): number {
    if (shape & (Shape.GRAPH | Shape.ANY_NAMED)) return this.#source.estimate(shape, probe);
    return this.#defaults.reduce(
      (sum, graph) => sum + this.#source.estimate(shape | Shape.GRAPH, probe.with(3, graph)),
      0,
    );
  }

  namedGraphs(): Iterable<number> {
    return [...this.#named].filter((graph) => this.#source.hasGraph(graph));
  }

  hasGraph(graph: number): boolean {
    return this.#named.has(graph) && this.#source.hasGraph(graph);
  }

  #matchIn(graph: number, shape: number, probes: Rows): Iterable<Rows> {
    const inGraph = new Rows(QUAD_WIDTH);
    for (let i = 0; i < probes.length; i++) {
      const at = inGraph.appendCopy(probes.cells, i * QUAD_WIDTH, 1);
      inGraph.cells[at + 3] = graph;
    }
    return this.#source.match(shape | Shape.GRAPH, inGraph);
  }

  /** The default graph is a set, so a triple that is in several of its parts counts once. */
  *#matchMerged(shape: number, probes: Rows): Generator<Rows> {
    const seen = this.#defaults.length > 1 ? new RowTable(MATCH_WIDTH) : undefined;
    const output = new Rows(MATCH_WIDTH);
    for (const graph of this.#defaults) {
      for (const { cells, length } of this.#matchIn(graph, shape, probes)) {
        for (let i = 0; i < length; i++) {
          const at = output.appendCopy(cells, i * MATCH_WIDTH, 1);
          output.cells[at + 3] = DEFAULT_GRAPH;
          if (seen && seen.add(output.cells, at, 1) > 1) output.length--;
        }
        yield* output.flush();
      }
    }
  }
}
