import type { OpenSource } from './graph-source.ts';
import type { Edge, Element, Kind, Vertex } from './model/elements.ts';
import { checkNames } from './model/validation.ts';
import { type Route, type RouteOptions, shortestPath } from './shortest-path.ts';
import { Traversal } from './traversal/traversal.ts';

/** An id, or several. An empty array means no elements, where no argument at all means every one. */
type Ids = readonly (string | readonly string[])[];

/** The reads that every property graph has, wherever it is kept. */
export abstract class GraphReader {
  /** @internal */
  protected abstract read(): OpenSource;

  async getVertex(id: string): Promise<Vertex | undefined> {
    return (await this.getVertices([id]))[0];
  }

  /** In one lookup, with `undefined` for each that is missing. */
  async getVertices(ids: readonly string[]): Promise<(Vertex | undefined)[]> {
    return this.#get('vertex', ids) as (Vertex | undefined)[];
  }

  async getEdge(id: string): Promise<Edge | undefined> {
    return (await this.getEdges([id]))[0];
  }

  async getEdges(ids: readonly string[]): Promise<(Edge | undefined)[]> {
    return this.#get('edge', ids) as (Edge | undefined)[];
  }

  /** Starts a traversal at these vertices, or at all. Nothing is read until its results are asked for. */
  V(...ids: Ids): Traversal<Vertex> {
    return this.#start('vertex', ids);
  }

  /** Starts a traversal at these edges, or at all. */
  E(...ids: Ids): Traversal<Edge> {
    return this.#start('edge', ids);
  }

  /** A route with the fewest edges, or the least weight; `undefined` if there is none. */
  async shortestPath(from: string, to: string, options: RouteOptions = {}): Promise<Route | undefined> {
    const { source, close } = this.read();
    try {
      return await shortestPath(source, from, to, options);
    } finally {
      close();
    }
  }

  #start<Item>(kind: Kind, ids: Ids): Traversal<Item> {
    const start = { kind, ids: ids.length > 0 ? checkNames(ids.flat(), 'an id') : undefined, open: () => this.read() };
    return new Traversal(start, []);
  }

  #get(kind: Kind, ids: readonly string[]): (Element | undefined)[] {
    const checked = checkNames(ids, 'an id');
    const { source, close } = this.read();
    try {
      return source.get(kind, checked);
    } finally {
      close();
    }
  }
}
