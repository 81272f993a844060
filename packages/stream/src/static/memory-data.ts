import { type QuadBatch, TermDictionary } from '@moraine/rdf/internal';
import { DictionaryTerms, MemorySource, type Terms } from '@moraine/sparql';

export function internQuads({ termList, ids }: QuadBatch, dictionary: TermDictionary): Int32Array {
  const globalIds = dictionary.internAll(termList);
  const quads = new Int32Array(ids.length);
  for (let i = 0; i < ids.length; i++) quads[i] = globalIds[ids[i]];
  return quads;
}

/** Asking for a term does not add it, or every value that a stream looks up would stay. */
class KnownTerms extends DictionaryTerms {
  readonly #dictionary: TermDictionary;

  constructor(dictionary: TermDictionary) {
    super(dictionary);
    this.#dictionary = dictionary;
  }

  override idOf(text: string): number {
    return this.#dictionary.find(text) ?? -1;
  }
}

/** Static quads that are held in memory. */
export class MemoryData {
  readonly #dictionary = new TermDictionary();
  readonly quads = new MemorySource();
  readonly terms: Terms = new KnownTerms(this.#dictionary);

  get isEmpty(): boolean {
    return this.quads.quads.size === 0;
  }

  change(batches: readonly QuadBatch[], how: 'add' | 'delete'): void {
    for (const quads of batches.map((batch) => internQuads(batch, this.#dictionary))) {
      for (let at = 0; at < quads.length; at += 4) {
        if (this.quads.has(quads, at) !== (how === 'add')) this.quads.change(quads, at, how === 'add' ? 1 : -1);
      }
    }
    if (this.#dictionary.sweepIsDue) this.#dictionary.sweep([this.quads.quads]);
  }
}
