import { GraphReader } from './graph-reader.ts';
import { type Direction, type GraphSource, inChunks, type Link, type OpenSource } from './graph-source.ts';
import type { Edge, Vertex } from './model/elements.ts';

/**
 * A graph in memory that takes checked elements as they are. An edge needs no vertices: an end that was not put shows
 * as a vertex without labels or properties. There are no snapshots, so a read sees the changes made while it runs.
 */
export class MemoryGraph extends GraphReader {
  readonly #vertices = new Map<string, Vertex>();
  readonly #edges = new Map<string, Edge>();
  readonly #adjacency = { out: new Map<string, Set<Edge>>(), in: new Map<string, Set<Edge>>() };

  readonly source: GraphSource = {
    get: (kind, ids) => ids.map((id) => (kind === 'edge' ? this.#edges.get(id) : this.#vertex(id))),
    scan: (kind) => ({
      method: 'a full scan',
      chunks: inChunks<Vertex | Edge>(kind === 'edge' ? this.#edges.values() : this.#allVertices()),
    }),
    links: (vertices, direction, types) => inChunks(this.#links(vertices, direction, types)),
  };

  /** Replaces a vertex of the same id. */
  putVertex(vertex: Vertex): void {
    this.#vertices.set(vertex.id, vertex);
  }

  /** Its edges stay. */
  removeVertex(id: string): boolean {
    return this.#vertices.delete(id);
  }

  /** Replaces an edge of the same id. */
  putEdge(edge: Edge): void {
    this.removeEdge(edge.id);
    this.#edges.set(edge.id, edge);
    for (const [lists, end] of this.#endsOf(edge)) lists.set(end, (lists.get(end) ?? new Set<Edge>()).add(edge));
  }

  removeEdge(id: string): boolean {
    const edge = this.#edges.get(id);
    if (!edge) return false;
    for (const [lists, end] of this.#endsOf(edge)) {
      const edges = lists.get(end) as Set<Edge>;
      edges.delete(edge);
      if (edges.size === 0) lists.delete(end);
    }
    return this.#edges.delete(id);
  }

  /** @internal */
  protected read(): OpenSource {
    return { source: this.source, close() {} };
  }

  #endsOf({ from, to }: Edge): [Map<string, Set<Edge>>, string][] {
    return [
      [this.#adjacency.out, from],
      [this.#adjacency.in, to],
    ];
  }

  #vertex(id: string): Vertex | undefined {
    const isEnd = this.#adjacency.out.has(id) || this.#adjacency.in.has(id);
    return this.#vertices.get(id) ?? (isEnd ? bareVertex(id) : undefined);
  }

  *#allVertices(): Generator<Vertex> {
    const { out, in: into } = this.#adjacency;
    yield* this.#vertices.values();
    for (const id of out.keys()) if (!this.#vertices.has(id)) yield bareVertex(id);
    for (const id of into.keys()) if (!this.#vertices.has(id) && !out.has(id)) yield bareVertex(id);
  }

  *#links(vertices: readonly string[], direction: Direction, types: readonly string[]): Generator<Link> {
    for (const [origin, id] of vertices.entries()) {
      for (const edge of this.#adjacency[direction].get(id) ?? []) {
        if (types.length > 0 && !types.includes(edge.type)) continue;
        yield { origin, edge: edge.id, vertex: direction === 'out' ? edge.to : edge.from };
      }
    }
  }
}

function bareVertex(id: string): Vertex {
  return { id, labels: [], properties: {} };
}
