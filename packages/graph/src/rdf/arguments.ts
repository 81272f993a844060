/** From the terms and quads that users pass to ids. */
import { factory, MoraineError, toNTriples } from '@moraine/rdf';
import { BatchBuilder, type QuadBatch } from '@moraine/rdf/internal';
import { oneProbe, type QuadSource, type Rows, Shape, type Terms } from '@moraine/sparql';
import type * as RDF from '@rdfjs/types';

/** An IRI as a string, or a term. */
export type GraphName = string | RDF.Quad_Graph;
export type Quads = RDF.Quad | Iterable<RDF.Quad>;
/** Subject, predicate, object and graph. Null, undefined and a variable match anything. */
export type QuadFilter = [
  subject?: RDF.Term | null,
  predicate?: RDF.Term | null,
  object?: RDF.Term | null,
  graph?: RDF.Term | null,
];

/** Empty for the default graph. */
export function graphText(graph: GraphName | undefined): string {
  const term = typeof graph === 'string' ? factory.namedNode(graph) : graph;
  if (graph === '' || term === undefined || term?.termType === 'DefaultGraph') return '';
  const text = toNTriples(term);
  if (text[0] === '"') throw new MoraineError('INVALID_TERM', 'a graph cannot be named by a literal');
  return text;
}

export function packQuads(quads: Quads): QuadBatch {
  const builder = new BatchBuilder();
  for (const quad of typeof quads === 'object' && quads && Symbol.iterator in quads ? quads : [quads])
    builder.addQuad(quad);
  return builder.toQuadBatch();
}

/** The matches of a filter, those of the default graph first. */
export function* matchFilter(source: QuadSource, terms: Terms, filter: QuadFilter): Generator<Rows> {
  const given = [0, 1, 2, 3].map((position) =>
    filter[position]?.termType === 'Variable' ? undefined : filter[position],
  );
  const inDefault = given[3]?.termType === 'DefaultGraph';
  const texts = given.map((term, position) => (!term || (position === 3 && inDefault) ? '' : storableText(term)));
  if (texts.includes(undefined)) return;
  const probe = oneProbe(texts.map((text) => (text ? terms.idOf(text) : 0)));
  const shape = texts.reduce((bits, text, position) => (text ? bits | (1 << position) : bits), 0);
  yield* source.match(shape, probe);
  if (!given[3]) yield* source.match(shape | Shape.ANY_NAMED, probe);
}

/** A term that cannot be stored matches nothing. Query engines ask for such, in the middle of a join. */
function storableText(term: RDF.Term): string | undefined {
  try {
    return toNTriples(term);
  } catch (error) {
    if (typeof term.termType === 'string') return undefined;
    throw error;
  }
}
