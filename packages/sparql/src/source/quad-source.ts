import { Rows } from '../rows/rows.ts';

/**
 * A shape says which positions of a probe are given, and where to look.
 * With neither `GRAPH` nor `ANY_NAMED`, that is the default graph.
 */
export const Shape = { SUBJECT: 1, PREDICATE: 2, OBJECT: 4, GRAPH: 8, ANY_NAMED: 16, TRIPLE: 7 } as const;

/** The graph id of a quad in the default graph. */
export const DEFAULT_GRAPH = 0;
/** A quad is subject, predicate, object and graph; a match is a quad and the index of the probe that found it. */
export const QUAD_WIDTH = 4;
export const MATCH_WIDTH = 5;

/** All that an evaluator knows of storage. It does not change while it is being read. */
export interface QuadSource {
  /**
   * The quads that match each probe, in chunks that take a bounded time, may be empty, and are good until the next.
   * Probes are quads, of which only the positions in `shape` count.
   */
  match(shape: number, probes: Rows): Iterable<Rows>;
  /** Roughly how many quads match one probe. */
  estimate(shape: number, probe: Int32Array): number;
  namedGraphs(): Iterable<number>;
  hasGraph(graph: number): boolean;
  /** The position by whose ids the matches of one probe ascend, if there is one. */
  sortPosition?(shape: number): number | undefined;
}

export function oneProbe(quad: ArrayLike<number>): Rows {
  const probes = new Rows(QUAD_WIDTH);
  probes.appendCopy(Int32Array.from(quad), 0, 1);
  return probes;
}

export function shapeOfGraph(graph: number): number {
  return graph === DEFAULT_GRAPH ? 0 : Shape.GRAPH;
}

/** Per quad, 1 if the source has it. Quads may be of any graph, and may be followed by more columns. */
export function findQuads(source: QuadSource, quads: Rows): Uint8Array {
  const found = new Uint8Array(quads.length);
  for (const graphShape of [0, Shape.GRAPH]) {
    const probes = new Rows(QUAD_WIDTH);
    const indexes: number[] = [];
    for (let i = 0; i < quads.length; i++) {
      if (shapeOfGraph(quads.cells[i * quads.width + 3]) !== graphShape) continue;
      probes.appendCopy(quads.cells, i * quads.width, 1);
      indexes.push(i);
    }
    if (probes.length === 0) continue;
    for (const { cells, length } of source.match(Shape.TRIPLE | graphShape, probes)) {
      for (let i = 0; i < length; i++) found[indexes[cells[i * MATCH_WIDTH + 4]]] = 1;
    }
  }
  return found;
}
