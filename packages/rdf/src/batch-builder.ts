import type * as RDF from '@rdfjs/types';
import { EventBatch, QuadBatch } from './batch.ts';
import { MoraineError } from './errors.ts';
import { toNTriples } from './term-text.ts';

/** Producers end a batch at about this size: large enough to spread its fixed costs, small enough to stay in cache. */
export const BATCH_QUADS = 8192;

/** Collects quads and events for one batch. */
export class BatchBuilder {
  readonly #terms: string[] = [''];
  readonly #idsByText = new Map<string, number>();
  // An IRI is looked up as the caller wrote it, which saves building and checking its text again.
  readonly #idsByIri = new Map<string, number>();
  // Typed arrays that grow fourfold: pushing to plain arrays took half the time of reading N-Quads.
  #ids = new Int32Array(16);
  #times = new Float64Array(4);
  #starts = new Int32Array(5);
  #quadCount = 0;
  #eventCount = 0;
  #textLength = 0;

  get quadCount(): number {
    return this.#quadCount;
  }

  /** Of all the terms' texts. */
  get textLength(): number {
    return this.#textLength;
  }

  get eventCount(): number {
    return this.#eventCount;
  }

  /** The local id for a term's text. */
  intern(text: string): number {
    let id = this.#idsByText.get(text);
    if (id === undefined) {
      id = this.addTerm(text);
      this.#idsByText.set(text, id);
    }
    return id;
  }

  /** A new local id, for a caller that keeps track of repeats itself. A repeat wastes space and does no harm. */
  addTerm(text: string): number {
    this.#textLength += text.length;
    return this.#terms.push(text) - 1;
  }

  addIds(subject: number, predicate: number, object: number, graph = 0): void {
    const at = 4 * this.#quadCount++;
    if (at === this.#ids.length) this.#ids = copyInto(new Int32Array(4 * at), this.#ids);
    const ids = this.#ids;
    ids[at] = subject;
    ids[at + 1] = predicate;
    ids[at + 2] = object;
    ids[at + 3] = graph;
  }

  /** Throws `INVALID_TERM` for a quad that RDF does not allow. */
  addQuad(quad: RDF.BaseQuad): void {
    const { subject, predicate, object, graph } = quad ?? {};
    if (subject?.termType === 'Literal' || graph?.termType === 'Literal') {
      throw new MoraineError('INVALID_TERM', 'a literal can only be the object of a quad');
    }
    if (predicate?.termType !== 'NamedNode') throw new MoraineError('INVALID_TERM', 'a predicate must be an IRI');
    const graphId = graph === undefined || graph?.termType === 'DefaultGraph' ? 0 : this.#internTerm(graph);
    this.addIds(this.#internTerm(subject), this.#internTerm(predicate), this.#internTerm(object), graphId);
  }

  /** Makes one event of the quads added since the last. */
  endEvent(time: number): void {
    const event = this.#eventCount++;
    if (event === this.#times.length) {
      this.#times = copyInto(new Float64Array(4 * event), this.#times);
      this.#starts = copyInto(new Int32Array(4 * event + 1), this.#starts);
    }
    this.#times[event] = time;
    this.#starts[event + 1] = this.#quadCount;
  }

  toQuadBatch(): QuadBatch {
    return new QuadBatch(this.#terms, this.#ids.slice(0, 4 * this.#quadCount));
  }

  toEventBatch(): EventBatch {
    const ids = this.#ids.slice(0, 4 * this.#quadCount);
    const count = this.#eventCount;
    return new EventBatch(this.#terms, ids, this.#times.slice(0, count), this.#starts.slice(0, count + 1));
  }

  #internTerm(term: RDF.Term): number {
    if (term?.termType !== 'NamedNode') return this.intern(toNTriples(term));
    let id = this.#idsByIri.get(term.value);
    if (id === undefined) {
      id = this.addTerm(toNTriples(term));
      this.#idsByIri.set(term.value, id);
    }
    return id;
  }
}

function copyInto<T extends Int32Array | Float64Array>(larger: T, values: T): T {
  larger.set(values);
  return larger;
}
