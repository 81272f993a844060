import { type EventBatch, type QuadBatch, TermDictionary } from '@moraine/rdf/internal';
import { DictionaryTerms, Rows, RowTable, sliceIsOver, yieldToEventLoop } from '@moraine/sparql';
import type { ContinuousQueryDefinition } from '../rspql/parse-rspql.ts';
import { type InternedBatch, internQuads } from './interned-batch.ts';
import { type QueryHost, RunningQuery } from './running-query.ts';

/** The running queries and what they share: term ids and static data. */
export class QuerySet implements QueryHost {
  readonly dictionary = new TermDictionary();
  readonly terms = new DictionaryTerms(this.dictionary);
  readonly #queries = new Set<RunningQuery>();
  readonly #staticTriples = new RowTable(3);
  readonly #finishedStreams = new Set<string>();
  /** A merge delivers a batch in many pieces, which share its ids until a sweep. */
  #interned = new WeakMap<EventBatch, InternedBatch>();

  start(definition: ContinuousQueryDefinition, lateness: number): RunningQuery {
    const query = new RunningQuery(definition, this, lateness);
    this.#queries.add(query);
    query.changeStatic(this.#staticTriples.copyTo(new Rows(3)));
    for (const stream of this.#finishedStreams) query.finishStream(stream);
    return query;
  }

  remove(query: RunningQuery): void {
    this.#queries.delete(query);
  }

  stopAll(): void {
    for (const query of this.#queries) query.end();
  }

  addStatic(batches: readonly QuadBatch[]): void {
    const added = new Rows(3);
    for (const quads of batches.map((batch) => internQuads(batch, this.dictionary))) {
      for (let at = 0; at < quads.length; at += 4) {
        const slot = this.#staticTriples.insert(quads, at);
        if (this.#staticTriples.weights[slot] > 0) continue;
        this.#staticTriples.addAt(slot, 1);
        added.appendCopy(quads, at, 1);
      }
    }
    for (const query of this.#queries) query.changeStatic(added);
  }

  deliver(stream: string, batch: EventBatch, from: number, to: number): void {
    for (const query of this.#readersOf(stream)) {
      try {
        query.addEvents(stream, this.#intern(batch), from, to);
      } catch (error) {
        query.end(error);
      }
    }
    this.reclaimTerms();
  }

  finishStream(stream: string): void {
    this.#finishedStreams.add(stream);
    for (const query of this.#readersOf(stream)) query.finishStream(stream);
  }

  /** Resolves when the queries on these streams have reported all that is due, and their readers have room. */
  async catchUp(streams: readonly string[]): Promise<void> {
    const queries = new Set(streams.flatMap((stream) => this.#readersOf(stream)));
    await Promise.all([...queries].map((query) => query.catchUp()));
    if (sliceIsOver()) await yieldToEventLoop();
  }

  reclaimTerms(): void {
    if (this.dictionary.sweepIsDue) this.sweep();
  }

  sweep(): void {
    this.dictionary.sweep([this.#staticTriples, ...this.#queries]);
    this.#interned = new WeakMap();
  }

  #readersOf(stream: string): RunningQuery[] {
    return [...this.#queries].filter((query) => query.streams.includes(stream));
  }

  #intern(batch: EventBatch): InternedBatch {
    let interned = this.#interned.get(batch);
    if (!interned) {
      interned = { times: batch.times, starts: batch.starts, quads: internQuads(batch, this.dictionary) };
      this.#interned.set(batch, interned);
    }
    return interned;
  }
}
