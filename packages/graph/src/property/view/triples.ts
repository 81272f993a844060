/** From elements to the triples of the RDF view, and back. */
import { type Edge, type Element, isEdge, type Vertex } from '../model/elements.ts';
import type { PropertyValue } from '../model/values.ts';
import { iriOf, literalOf, nameIn, PG, RDF_TYPE, valueOfLiteral } from './terms.ts';

/** Term texts. */
export type Triple = readonly [subject: string, predicate: string, object: string];

/** The triples that have the element as their subject, less those that stand for a vertex's edges. */
export function ownTriples(element: Element): Triple[] {
  const subject = iriOf(isEdge(element) ? 'edge' : 'vertex', element.id);
  const triples: Triple[] = isEdge(element)
    ? [
        [subject, PG.from, iriOf('vertex', element.from)],
        [subject, PG.to, iriOf('vertex', element.to)],
        [subject, PG.type, iriOf('name', element.type)],
      ]
    : [
        [subject, PG.id, literalOf(element.id)],
        ...element.labels.map((label): Triple => [subject, RDF_TYPE, iriOf('name', label)]),
      ];
  for (const [name, value] of Object.entries(element.properties))
    triples.push([subject, iriOf('name', name), literalOf(value)]);
  return triples;
}

/** Parallel edges of one type share this triple. */
export function linkTriple({ from, type, to }: Pick<Edge, 'from' | 'type' | 'to'>): Triple {
  return [iriOf('vertex', from), iriOf('name', type), iriOf('vertex', to)];
}

/** All that one checked vertex or edge adds to the view. */
export function triplesOf(element: Element): Triple[] {
  return isEdge(element) ? [linkTriple(element), ...ownTriples(element)] : ownTriples(element);
}

interface Draft {
  hasId?: boolean;
  from?: string;
  to?: string;
  type?: string;
  readonly labels: Set<string>;
  readonly properties: Record<string, PropertyValue>;
}

/**
 * The inverse of `triplesOf`, for the triples of any number of elements in any order. It passes over triples that are
 * not the view's. Where two versions of an element are mixed, labels add up and the later value of a property wins.
 */
export function elementsOfTriples(triples: Iterable<Triple>): { vertices: Vertex[]; edges: Edge[] } {
  const drafts = new Map<string, Draft>();
  for (const [subject, predicate, object] of triples) {
    const draft = drafts.get(subject) ?? { labels: new Set(), properties: {} };
    drafts.set(subject, draft);
    addToDraft(draft, predicate, object);
  }
  const vertices: Vertex[] = [];
  const edges: Edge[] = [];
  for (const [subject, { hasId, from, to, type, labels, properties }] of drafts) {
    const id = nameIn(hasId ? 'vertex' : 'edge', subject);
    if (id && hasId) vertices.push({ id, labels: [...labels], properties });
    else if (id && from && to && type) edges.push({ id, from, to, type, properties });
  }
  return { vertices, edges };
}

function addToDraft(draft: Draft, predicate: string, object: string): void {
  if (predicate === PG.id) draft.hasId = true;
  else if (predicate === PG.from) draft.from = nameIn('vertex', object);
  else if (predicate === PG.to) draft.to = nameIn('vertex', object);
  else if (predicate === PG.type) draft.type = nameIn('name', object);
  else if (predicate === RDF_TYPE) {
    const label = nameIn('name', object);
    if (label) draft.labels.add(label);
  } else if (object[0] === '"') {
    const name = nameIn('name', predicate);
    const value = valueOfLiteral(object);
    if (name && name !== '__proto__' && value !== undefined) draft.properties[name] = value;
  }
}
