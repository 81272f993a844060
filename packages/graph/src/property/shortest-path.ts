import { MoraineError } from '@moraine/rdf';
import { checkOptionNames } from '@moraine/rdf/internal';
import TinyQueue from 'tinyqueue';
import type { Direction, GraphSource, Link } from './graph-source.ts';
import { type Abortable, checkHeld, pause } from './limits.ts';
import { type Edge, propertyOf, type Vertex } from './model/elements.ts';
import { checkName, checkNames, describeElement, invalid, noSuchElement, show } from './model/validation.ts';

export interface RouteOptions extends Abortable {
  /** Which way edges are followed. Default: `out`. */
  direction?: Direction | 'both';
  /** Only edges of these types. Default: all. */
  types?: readonly string[];
  /** A property of the edges, or a function; zero or more, and `Infinity` bars the edge. Default: 1 for each edge. */
  weight?: string | ((edge: Edge, from: string) => number);
}

export interface Route {
  /** From the start to the end; one more than there are edges. */
  readonly vertices: Vertex[];
  readonly edges: Edge[];
  readonly cost: number;
}

/** How a search reached a vertex. */
interface Visit {
  readonly vertex: string;
  readonly cost: number;
  readonly edge?: string;
  readonly previous?: Visit;
}

type Expand = (vertices: readonly string[], backwards: boolean) => AsyncIterable<readonly Link[]>;

const DIRECTIONS = { out: ['out'], in: ['in'], both: ['out', 'in'] } as const;

export async function shortestPath(
  source: GraphSource,
  from: string,
  to: string,
  options: RouteOptions,
): Promise<Route | undefined> {
  checkOptionNames(options, ['direction', 'types', 'weight', 'signal']);
  const { direction = 'out', weight, signal } = options;
  if (!Object.hasOwn(DIRECTIONS, direction)) throw invalid('direction', 'out, in or both', direction);
  if (weight !== undefined && typeof weight !== 'function') checkName(weight, 'weight');
  const types = [...new Set(checkNames(options.types ?? [], 'a type'))];
  const ends = checkNames([from, to], 'an id');
  const missing = source.get('vertex', ends).indexOf(undefined);
  if (missing >= 0) throw noSuchElement('vertex', ends[missing]);

  async function* expand(vertices: readonly string[], backwards: boolean): AsyncGenerator<readonly Link[]> {
    for (const forward of DIRECTIONS[direction]) {
      for (const links of source.links(vertices, (forward === 'out') === backwards ? 'in' : 'out', types)) {
        await pause(signal);
        yield links;
      }
    }
  }
  const last = await (weight === undefined
    ? fewestEdges(expand, from, to)
    : lightest(source, expand, from, to, weight));
  if (!last) return undefined;
  const visits: Visit[] = [];
  for (let visit: Visit | undefined = last; visit; visit = visit.previous) visits.push(visit);
  const vertices = visits.reverse().map(({ vertex }) => vertex);
  const edges = visits.slice(1).map(({ edge }) => edge as string);
  return {
    vertices: source.get('vertex', vertices) as Vertex[],
    edges: source.get('edge', edges) as Edge[],
    cost: last.cost,
  };
}

function checkVisited(count: number): void {
  checkHeld(count, 'the search for a route', 'follow fewer types of edges');
}

/** Searches breadth first from both ends, always a whole level of the side whose frontier is smaller. */
async function fewestEdges(expand: Expand, from: string, to: string): Promise<Visit | undefined> {
  const [forward, backward] = [from, to].map((vertex) => {
    const start: Visit = { vertex, cost: 0 };
    return { frontier: [start], visits: new Map([[vertex, start]]) };
  });
  if (from === to) return forward.frontier[0];
  while (forward.frontier.length > 0 && backward.frontier.length > 0) {
    const backwards = backward.frontier.length < forward.frontier.length;
    const [side, other] = backwards ? [backward, forward] : [forward, backward];
    const level = side.frontier.splice(0);
    const ids = level.map(({ vertex }) => vertex);
    for await (const links of expand(ids, backwards)) {
      for (const { origin, edge, vertex } of links) {
        if (side.visits.has(vertex)) continue;
        const visit = { vertex, edge, previous: level[origin], cost: level[origin].cost + 1 };
        const met = other.visits.get(vertex);
        if (met) return backwards ? joined(met, visit) : joined(visit, met);
        side.visits.set(vertex, visit);
        side.frontier.push(visit);
      }
      checkVisited(side.visits.size + other.visits.size);
    }
  }
  return undefined;
}

function joined(fromStart: Visit, fromEnd: Visit): Visit {
  let last = fromStart;
  for (let visit = fromEnd; visit.previous; visit = visit.previous)
    last = { vertex: visit.previous.vertex, edge: visit.edge, previous: last, cost: last.cost + 1 };
  return last;
}

/** Dijkstra's algorithm. */
async function lightest(
  source: GraphSource,
  expand: Expand,
  from: string,
  to: string,
  weight: NonNullable<RouteOptions['weight']>,
): Promise<Visit | undefined> {
  const costs = new Map([[from, 0]]);
  const queue = new TinyQueue<Visit>([{ vertex: from, cost: 0 }], (a, b) => a.cost - b.cost);
  for (let previous = queue.pop(); previous; previous = queue.pop()) {
    if (previous.vertex === to) return previous;
    if (previous.cost > (costs.get(previous.vertex) as number)) continue;
    for await (const links of expand([previous.vertex], false)) {
      const ids = links.map(({ edge }) => edge);
      for (const [i, found] of source.get('edge', ids).entries()) {
        const { edge, vertex } = links[i];
        const cost = previous.cost + weigh(found as Edge, previous.vertex, weight);
        if (cost >= (costs.get(vertex) ?? Infinity)) continue;
        costs.set(vertex, cost);
        queue.push({ vertex, edge, previous, cost });
      }
      checkVisited(costs.size + queue.length);
    }
  }
  return undefined;
}

function weigh(edge: Edge, from: string, weight: NonNullable<RouteOptions['weight']>): number {
  const value = typeof weight === 'string' ? propertyOf(edge, weight) : weight(edge, from);
  if ((typeof value === 'number' || typeof value === 'bigint') && value >= 0) return Number(value);
  const what = typeof weight === 'string' ? `weight ${show(weight)}` : 'weight';
  const reason = `the ${what} of ${describeElement(edge)} must be a number of zero or more, not ${show(value)}`;
  throw new MoraineError('INVALID_ARGUMENT', reason);
}
