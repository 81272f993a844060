import type { TermHolder } from '@moraine/rdf/internal';
import {
  type DictionaryTerms,
  inputsOf,
  type Pattern,
  type Rows,
  sliceIsOver,
  yieldToEventLoop,
} from '@moraine/sparql';
import type { ContinuousQuery } from '../continuous-query.ts';
import type { Report } from '../report.ts';
import type { ContinuousQueryDefinition } from '../rspql/parse-rspql.ts';
import { Evaluation } from './evaluation.ts';
import type { InternedBatch } from './interned-batch.ts';
import { ReportQueue } from './report-queue.ts';

export interface QueryHost {
  readonly terms: DictionaryTerms;
  reclaimTerms(): void;
  remove(query: RunningQuery): void;
}

/** Drives one query's evaluation at the pace of its reader. An error ends this query alone, and goes to that reader. */
export class RunningQuery implements ContinuousQuery, TermHolder {
  readonly id: string;
  readonly variables: readonly string[];
  readonly streams: readonly string[];
  readonly predicates: readonly string[];
  lateEvents = 0;
  readonly #host: QueryHost;
  readonly #queue = new ReportQueue();
  #evaluation: Evaluation | undefined;
  #progress = Promise.resolve();

  constructor(definition: ContinuousQueryDefinition, host: QueryHost, lateness: number) {
    this.id = definition.id;
    this.variables = definition.query.select.variables;
    this.streams = [...new Set(definition.windows.map(({ stream }) => stream))];
    this.predicates = [...new Set(predicatesOf(definition.query.select))];
    this.#host = host;
    this.#evaluation = new Evaluation(definition, host.terms, lateness);
  }

  addEvents(stream: string, batch: InternedBatch, from: number, to: number): void {
    this.lateEvents += this.#evaluation?.addEvents(stream, batch, from, to) ?? 0;
  }

  changeStatic(triples: Rows): void {
    this.#evaluation?.changeStatic(triples);
  }

  finishStream(stream: string): void {
    this.#evaluation?.finishStream(stream);
  }

  /** Resolves when every close that is due has been reported. It never rejects. */
  catchUp(): Promise<void> {
    this.#progress = this.#progress.then(() => this.#reportDueCloses()).catch((error) => this.end(error));
    return this.#progress;
  }

  end(error?: unknown): void {
    this.#evaluation = undefined;
    this.#queue.end(error);
    this.#host.remove(this);
  }

  async stop(): Promise<void> {
    this.end();
  }

  markTerms(inUse: Uint8Array): void {
    this.#evaluation?.markTerms(inUse);
  }

  [Symbol.asyncIterator](): AsyncIterator<Report> {
    return this.#queue.read(() => this.end());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  async #reportDueCloses(): Promise<void> {
    for (let close = this.#evaluation?.nextClose(); close !== undefined; close = this.#evaluation?.nextClose()) {
      const report = this.#evaluation?.evaluate(close);
      if (report) this.#queue.push(report);
      this.#host.reclaimTerms();
      if (this.#queue.isFull) await this.#queue.untilRoom();
      if (sliceIsOver()) await yieldToEventLoop();
    }
    if (this.#evaluation?.inputIsFinished) this.end();
  }
}

function predicatesOf(pattern: Pattern): string[] {
  if (pattern.type !== 'triple') return inputsOf(pattern).flatMap(predicatesOf);
  return pattern.predicate.termType === 'NamedNode' ? [pattern.predicate.value] : [];
}
