import type { EventBatch, QuadBatch, TermDictionary } from '@moraine/rdf/internal';

/** A batch whose quads hold the engine's term ids. They are good until the dictionary's next sweep. */
export interface InternedBatch extends Pick<EventBatch, 'times' | 'starts'> {
  readonly quads: Int32Array;
}

export function internQuads({ terms, ids }: QuadBatch, dictionary: TermDictionary): Int32Array {
  const globalIds = new Int32Array(terms.length);
  for (let id = 1; id < terms.length; id++) globalIds[id] = dictionary.intern(terms[id]);
  const quads = new Int32Array(ids.length);
  for (let i = 0; i < ids.length; i++) quads[i] = globalIds[ids[i]];
  return quads;
}
