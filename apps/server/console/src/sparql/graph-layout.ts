import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import { type Prefixes, textOf } from '../results/prefixes.ts';
import { type Row, type Term, TRIPLE_COLUMNS } from '../results/terms.ts';

const MAX_NODES = 200;
const MAX_EDGES = 600;
/** Beyond this many triples, values would hide the shape of the graph, and are only listed with their subjects. */
const FEW_TRIPLES = 30;
const NAMING = /[#/:](?:label|prefLabel|name|title)$/;

export interface GraphNode {
  term: Term;
  label: string;
  degree: number;
  /** All that the result says of it, drawn or not. */
  statements: [predicate: Term, object: Term][];
  /** From 0 to 1. */
  x: number;
  y: number;
}

export interface Edge {
  source: GraphNode;
  target: GraphNode;
  predicate: string;
}

export interface Graph {
  /** The best connected first. */
  nodes: GraphNode[];
  edges: Edge[];
  truncated: boolean;
}

export function localName(text: string): string {
  const name = /[^#/:]*$/.exec(text.slice(-100))?.[0] || text;
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

function collect(rows: readonly Row[], prefixes: Prefixes): Graph {
  const triples = rows.map((row) => TRIPLE_COLUMNS.map((name) => row.get(name) as Term));
  const drawValues = triples.length <= FEW_TRIPLES || triples.every(([, , object]) => object.kind === 'literal');
  const nodes = new Map<string | Term, GraphNode>();
  const edges: Edge[] = [];
  let truncated = false;

  function nodeOf(term: Term): GraphNode | undefined {
    // Equal values are drawn apart, since they link nothing.
    const key = term.kind === 'literal' ? term : `${term.kind} ${term.value}`;
    if (!nodes.has(key) && nodes.size < MAX_NODES) {
      const label = term.kind === 'iri' ? localName(term.value) : textOf(term, prefixes);
      nodes.set(key, { term, label, degree: 0, statements: [], x: Number.NaN, y: Number.NaN });
    }
    truncated ||= !nodes.has(key);
    return nodes.get(key);
  }

  for (const [subject, predicate, object] of triples) {
    const source = nodeOf(subject);
    if (!source) continue;
    source.statements.push([predicate, object]);
    if (object.kind === 'literal' && NAMING.test(predicate.value)) source.label = object.value;
    if (object.kind === 'literal' && !drawValues) continue;
    truncated ||= edges.length === MAX_EDGES;
    const target = edges.length < MAX_EDGES && nodeOf(object);
    if (!target) continue;
    edges.push({ source, target, predicate: textOf(predicate, prefixes) });
    source.degree++;
    target.degree++;
  }
  return { nodes: [...nodes.values()].sort((a, b) => b.degree - a.degree), edges, truncated };
}

function normalise(nodes: GraphNode[], axis: 'x' | 'y'): void {
  const places = nodes.map((node) => node[axis]);
  const least = Math.min(...places);
  const span = Math.max(...places) - least;
  for (const node of nodes) node[axis] = span > 0 ? (node[axis] - least) / span : 0.5;
}

/** Settled at once, so that nothing moves, and one result always looks the same. */
export function layOut(triples: readonly Row[], prefixes: Prefixes): Graph {
  const graph = collect(triples, prefixes);
  forceSimulation(graph.nodes)
    .force('links', forceLink(graph.edges.filter(({ source, target }) => source !== target)).distance(70))
    .force('repulsion', forceManyBody().strength(-260))
    .force('room', forceCollide(26))
    .force('x', forceX().strength(0.05))
    .force('y', forceY().strength(0.11))
    .stop()
    .tick(220);
  normalise(graph.nodes, 'x');
  normalise(graph.nodes, 'y');
  return graph;
}
