import type { QuadBatch } from '../batch.ts';
import { type RdfFormat, rdfFormat } from '../rdf-formats.ts';
import { JsonLdSerializer } from './json-ld.ts';
import { RdfXmlSerializer } from './rdf-xml.ts';
import { cannotHold, type Serializer } from './serializer.ts';
import { TurtleSerializer } from './turtle.ts';

/** A piece ends at about this length, for a batch may repeat one long term many times. */
const PIECE_LENGTH = 256 * 1024;
/** Valid in every format. A label that starts with `x` is escaped too, so that no two become one. */
const PLAIN_BLANK_NODE = /^_:(?!x|.*\.(?!\w))[A-Za-z][\w.-]*$/;
const ABSOLUTE_IRI = /<[a-z][a-z0-9+.-]*:/iy;

const LINES: Serializer = {
  head: '',
  quad: (subject, predicate, object, graph) => `${subject} ${predicate} ${object} ${graph && `${graph} `}.\n`,
  tail: () => '',
};

const SERIALIZERS: Record<RdfFormat['name'], () => Serializer> = {
  nquads: () => LINES,
  ntriples: () => LINES,
  turtle: () => new TurtleSerializer(),
  trig: () => new TurtleSerializer(),
  n3: () => new TurtleSerializer(),
  rdfxml: () => new RdfXmlSerializer(),
  jsonld: () => new JsonLdSerializer(),
};

/** A document in pieces. An unknown format throws at once; a quad that the format cannot hold, when it comes. */
export function writeRdf(batches: AsyncIterable<QuadBatch>, format: string): AsyncIterable<string> {
  return writePieces(batches, rdfFormat(format));
}

async function* writePieces(
  batches: AsyncIterable<QuadBatch>,
  { name, holdsGraphs }: RdfFormat,
): AsyncGenerator<string> {
  const serializer = SERIALIZERS[name]();
  const keepsRelativeIris = serializer instanceof TurtleSerializer;
  function writable(term: string): string {
    if (term[0] === '_') return PLAIN_BLANK_NODE.test(term) ? term : escapeBlankNode(term);
    if (keepsRelativeIris || !hasRelativeIri(term)) return term;
    throw cannotHold(name, 'the relative IRI in', term, 'choose Turtle or TriG');
  }

  // The head waits for the first quads, so that a source which fails at once has written nothing.
  let piece = serializer.head;
  for await (const { terms, ids } of batches) {
    const texts = terms.map(writable);
    for (let at = 0; at < ids.length; at += 4) {
      const graph = texts[ids[at + 3]];
      if (graph && !holdsGraphs) throw cannotHold(name, 'the named graph', graph, 'choose N-Quads, TriG or JSON-LD');
      piece += serializer.quad(texts[ids[at]], texts[ids[at + 1]], texts[ids[at + 2]], graph);
      if (piece !== '' && (piece.length >= PIECE_LENGTH || at + 4 === ids.length)) {
        yield piece;
        piece = '';
      }
    }
  }
  piece += serializer.tail();
  if (piece !== '') yield piece;
}

function escapeBlankNode(term: string): string {
  return `_:x${term.slice(2).replace(/[^A-Za-z0-9]/g, (unit) => `_${unit.charCodeAt(0).toString(16)}_`)}`;
}

function hasRelativeIri(term: string): boolean {
  if (!term.endsWith('>')) return false;
  ABSOLUTE_IRI.lastIndex = term[0] === '<' ? 0 : term.lastIndexOf('<');
  return !ABSOLUTE_IRI.test(term);
}
