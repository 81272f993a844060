import type * as RDF from '@rdfjs/types';
import type { TermList } from './term-list.ts';
import { factory } from './terms.ts';
import { unpackTerms } from './unpack-terms.ts';

/** Quads that happened together, at `time` milliseconds from the epoch. */
export interface StreamEvent {
  readonly time: number;
  readonly quads: readonly RDF.Quad[];
}

/** Quads packed with a term dictionary of their own: the form in which data crosses from layer to layer. */
export class QuadBatch {
  /** @internal */
  readonly termList: TermList;
  /** @internal Four local ids per quad: subject, predicate, object, graph. */
  readonly ids: Int32Array;

  /** @internal */
  constructor(termList: TermList, ids: Int32Array) {
    this.termList = termList;
    this.ids = ids;
  }

  /** @internal Term texts by local id. Id 0 is the default graph. */
  get terms(): readonly string[] {
    return this.termList.texts();
  }

  get quadCount(): number {
    return this.ids.length / 4;
  }

  /** @internal The texts of the terms that are predicates. */
  predicates(): string[] {
    const { ids } = this;
    const { bytes, ends } = this.termList;
    const isSeen = new Uint8Array(ends.length);
    const texts: string[] = [];
    for (let at = 1; at < ids.length; at += 4) {
      if (isSeen[ids[at]] === 0) texts.push(bytes.toString(undefined, ends[ids[at] - 1] + 1, ends[ids[at]]));
      isSeen[ids[at]] = 1;
    }
    return texts;
  }

  /** Unpacks the quads. */
  quads(): RDF.Quad[] {
    const terms = unpackTerms(this.termList);
    const quads: RDF.Quad[] = [];
    for (let at = 0, ids = this.ids; at < ids.length; at += 4) {
      const subject = terms[ids[at]] as RDF.Quad_Subject;
      const predicate = terms[ids[at + 1]] as RDF.Quad_Predicate;
      const object = terms[ids[at + 2]] as RDF.Quad_Object;
      quads.push(factory.quad(subject, predicate, object, terms[ids[at + 3]] as RDF.Quad_Graph));
    }
    return quads;
  }
}

/** Events in the order of their arrival, which need not be that of their times. */
export class EventBatch extends QuadBatch {
  /** @internal Per event, whole milliseconds from the epoch. */
  readonly times: Float64Array;
  /** @internal Event `i` owns the quads from `starts[i]` up to `starts[i + 1]`: at least one. */
  readonly starts: Int32Array;

  /** @internal */
  constructor(termList: TermList, ids: Int32Array, times: Float64Array, starts: Int32Array) {
    super(termList, ids);
    this.times = times;
    this.starts = starts;
  }

  get eventCount(): number {
    return this.times.length;
  }

  /** Unpacks the events. */
  events(): StreamEvent[] {
    const quads = this.quads();
    const { times, starts } = this;
    const events: StreamEvent[] = [];
    for (let i = 0; i < times.length; i++)
      events.push({ time: times[i], quads: quads.slice(starts[i], starts[i + 1]) });
    return events;
  }
}
