import type * as RDF from '@rdfjs/types';
import { LESS_THAN } from './plain-terms.ts';
import type { TermList } from './term-list.ts';
import { termFromText } from './term-text.ts';
import { factory } from './terms.ts';

/** Slicing a string is several times as fast as decoding one, but a slice keeps all of its string in memory. */
const PIECE_BYTES = 2048;

/** A list's RDF/JS terms by local id. */
export function unpackTerms({ bytes, ends }: TermList): RDF.Term[] {
  const terms: RDF.Term[] = [factory.defaultGraph()];
  for (let id = 1; id < ends.length; ) {
    const from = ends[id - 1];
    let last = id;
    while (last + 1 < ends.length && ends[last + 1] - from <= PIECE_BYTES) last++;
    const piece = bytes.toString(undefined, from, ends[last]);
    const isAscii = piece.length === ends[last] - from;
    for (let start = 1; id <= last; id++) {
      const end = id === last ? piece.length : isAscii ? ends[id] - from : piece.indexOf('\n', start);
      const isIri = piece.charCodeAt(start) === LESS_THAN;
      terms.push(isIri ? factory.namedNode(piece.slice(start + 1, end - 1)) : termFromText(piece.slice(start, end)));
      start = end + 1;
    }
  }
  return terms;
}
