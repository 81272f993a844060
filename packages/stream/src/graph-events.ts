/** Vertices and edges as events. They are stored and windowed as the triples of the property graph's RDF view. */
import type { EdgeInput, VertexInput } from '@moraine/graph';
import { checkEdge, checkVertex, type GraphChange, type Triple, triplesOf } from '@moraine/graph/internal';
import { BatchBuilder, type EventBatch, XSD } from '@moraine/rdf/internal';

export const DELETED = '<urn:moraine:pg:deleted>';

/** Vertices and edges that appeared, or took this form, at `time`. An edge's ends need not have come. */
export interface GraphEvent {
  readonly time: number;
  readonly vertices?: readonly VertexInput[];
  readonly edges?: readonly EdgeInput[];
}

export function triplesOfGraphEvent({ vertices = [], edges = [] }: GraphEvent): Triple[] {
  return [...vertices.map(checkVertex), ...edges.map(checkEdge)].flatMap(triplesOf);
}

export function addTriples(builder: BatchBuilder, triples: readonly Triple[]): void {
  for (const [subject, predicate, object] of triples)
    builder.addIds(builder.intern(subject), builder.intern(predicate), builder.intern(object));
}

/** One event for each change. */
export function batchOfChanges(changes: readonly GraphChange[], time: number): EventBatch {
  const builder = new BatchBuilder();
  for (const { action, element } of changes) {
    const triples = triplesOf(element);
    const [subject] = triples[triples.length - 1];
    addTriples(builder, action === 'put' ? triples : [[subject, DELETED, `"true"^^<${XSD}boolean>`]]);
    builder.endEvent(time);
  }
  return builder.toEventBatch();
}
