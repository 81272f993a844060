import type { RdfStore } from '@moraine/graph';
import { MoraineError, type QuadBatch, type Term } from '@moraine/rdf';
import { distance } from 'fastest-levenshtein';
import { say } from '../terminal/messages.ts';

/** The nearest name is sought among this many, by this many of their last characters. */
const MAX_CANDIDATES = 10_000;
const MAX_COMPARED = 100;
const MAX_WARNINGS = 20;
/** For one question to a store, in milliseconds: a warning is not worth a long wait. */
const PATIENCE = 1000;

type Store = Pick<RdfStore, 'query' | 'queryStream'>;

/** Finds the predicates of a query that its input never has: a misspelt one gives no rows and no error. */
export class PredicateCheck {
  readonly #missing: Set<string>;
  readonly #candidates = new Set<string>();

  constructor(predicates: readonly string[]) {
    this.#missing = new Set(predicates);
  }

  get hasMissing(): boolean {
    return this.#missing.size > 0;
  }

  see(batch: QuadBatch): void {
    if (this.hasMissing) for (const text of batch.predicates()) this.#note(text.slice(1, -1));
  }

  async *watch<Batch extends QuadBatch>(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      this.see(batch);
      yield batch;
    }
  }

  async lookIn(store: Store): Promise<void> {
    for (const iri of this.#missing) {
      const occurs = await store.query(`ASK ${inAnyGraph(`<${iri}>`)}`, { timeout: PATIENCE }).catch(() => true);
      if (occurs) this.#note(iri);
    }
    if (!this.hasMissing) return;
    try {
      const query = `SELECT DISTINCT ?p ${inAnyGraph('?p')} LIMIT ${MAX_CANDIDATES}`;
      for await (const row of store.queryStream<Map<string, Term>>(query, { timeout: PATIENCE }))
        this.#note((row.get('p') as Term).value);
    } catch (error) {
      // Those found so far will do.
      if (!(error instanceof MoraineError)) throw error;
    }
  }

  warn(): void {
    for (const iri of [...this.#missing].slice(0, MAX_WARNINGS)) {
      const nearest = nearestTo(iri, this.#candidates);
      say(`warning: the predicate <${iri}> never occurs in the input${nearest ? `; the nearest is <${nearest}>` : ''}`);
    }
  }

  #note(iri: string): void {
    this.#missing.delete(iri);
    if (this.#candidates.size < MAX_CANDIDATES) this.#candidates.add(iri);
  }
}

function inAnyGraph(predicate: string): string {
  return `{ { ?s ${predicate} ?o } UNION { GRAPH ?g { ?s ${predicate} ?o } } }`;
}

function localName(iri: string): string {
  return iri
    .slice(-MAX_COMPARED)
    .replace(/^.*[#/:]/, '')
    .toLowerCase();
}

/** The local name counts most, so that the right name under a wrong prefix is found. */
function nearestTo(iri: string, candidates: Iterable<string>): string | undefined {
  let nearest: string | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const other of candidates) {
    const ofWhole = distance(iri.slice(-MAX_COMPARED), other.slice(-MAX_COMPARED));
    const score = distance(localName(iri), localName(other)) + ofWhole / MAX_COMPARED;
    if (score < least) [nearest, least] = [other, score];
  }
  return nearest;
}
