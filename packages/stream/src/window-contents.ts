import { elementsOfTriples, type GraphReader, MemoryGraph, quadOfTexts, type Triple } from '@moraine/graph/internal';
import { MoraineError } from '@moraine/rdf';
import type { TextRow } from '@moraine/sparql';
import type * as RDF from '@rdfjs/types';
import { DELETED } from './graph-events.ts';

/** Per window's name, its triples: the one that came last, last. */
export type ContentsByWindow = readonly (readonly [name: string, triples: readonly TextRow[]])[];

/** A property graph that takes traversals and shortest paths. */
export type WindowGraph = Pick<
  GraphReader,
  'V' | 'E' | 'getVertex' | 'getVertices' | 'getEdge' | 'getEdges' | 'shortestPath'
>;

/** What one window showed at one moment. */
export class WindowContents {
  readonly #triples: readonly TextRow[];

  /** @internal */
  constructor(contents: ContentsByWindow, name: string | undefined) {
    const found = name === undefined && contents.length === 1 ? contents[0] : contents.find(([own]) => own === name);
    if (!found)
      throw new MoraineError(
        'INVALID_ARGUMENT',
        `name one of the live windows: ${contents.map(([own]) => own).join(', ')}`,
      );
    this.#triples = found[1];
  }

  get size(): number {
    return this.#triples.length;
  }

  quads(): RDF.Quad[] {
    return this.#triples.map(quadOfTexts);
  }

  /** The vertices and edges of its events. Where one came twice the later value of a property wins, and a deletion ends it. */
  graph(): WindowGraph {
    const deletedAt = new Map(
      this.#triples.flatMap(([subject, predicate], i) => (predicate === DELETED ? [[subject, i] as const] : [])),
    );
    const current = this.#triples.filter(([subject], i) => i > (deletedAt.get(subject) ?? -1));
    const { vertices, edges } = elementsOfTriples(current as Iterable<Triple>);
    const graph = new MemoryGraph();
    for (const vertex of vertices) graph.putVertex(vertex);
    for (const edge of edges) graph.putEdge(edge);
    return graph;
  }
}
