import { setTimeout } from 'node:timers/promises';
import { type EventBatch, MoraineError } from '@moraine/rdf';
import type { QueryDescription } from './continuous-query.ts';
import type { StreamEngine } from './engine.ts';
import type { ReadReportsOptions, RegisteredQuery } from './registry/entry.ts';
import type { StoredOptions } from './registry/records.ts';
import type { ReportJson } from './report.ts';
import type { StreamService } from './stream-service.ts';

/** Beyond this many quads that await evaluation, a producer is held back a little. */
const EASY_BACKLOG = 16_384;
const LONGEST_HOLD_MS = 100;
const REMEMBERED_REQUESTS = 100_000;

export interface LocalOptions {
  /** Quads of one stream that may be stored and not yet evaluated. Beyond that, `add` fails with `OVERLOADED`. */
  readonly maxBacklog: number;
  readonly sync: boolean;
}

/** One engine's streams and registry. A producer waits for storage, and not for the slowest query. */
export class LocalStreams implements StreamService {
  readonly #engine: StreamEngine;
  readonly #options: LocalOptions;
  readonly #backlogs = new Map<string, number>();
  readonly #requests = new Map<string, Promise<void>>();

  constructor(engine: StreamEngine, options: LocalOptions) {
    this.#engine = engine;
    this.#options = options;
  }

  add(stream: string, batches: readonly EventBatch[], requestId?: string): Promise<void> {
    if (requestId === undefined) return this.#add(stream, batches);
    const key = `${stream} ${requestId}`;
    const adding = this.#requests.get(key) ?? this.#add(stream, batches);
    this.#requests.set(key, adding);
    adding.catch(() => this.#requests.delete(key));
    if (this.#requests.size > REMEMBERED_REQUESTS) this.#requests.delete(this.#requests.keys().next().value as string);
    return adding;
  }

  register(id: string, text: string, options: StoredOptions): Promise<RegisteredQuery> {
    return this.#engine.registry.register(id, text, options);
  }

  async list(): Promise<RegisteredQuery[]> {
    return this.#engine.registry.list();
  }

  async get(id: string): Promise<RegisteredQuery | undefined> {
    return this.#engine.registry.get(id);
  }

  start(id: string): Promise<void> {
    return this.#engine.registry.start(id);
  }

  stop(id: string): Promise<void> {
    return this.#engine.registry.stop(id);
  }

  delete(id: string): Promise<void> {
    return this.#engine.registry.delete(id);
  }

  async *reports(id: string, options: ReadReportsOptions): AsyncGenerator<ReportJson> {
    for await (const report of this.#engine.registry.reports(id, options)) yield report.toJSON();
  }

  explain(text: string, { keepReports: _, ...options }: StoredOptions): QueryDescription {
    return this.#engine.describe(text, options);
  }

  close(): Promise<void> {
    return this.#engine.close();
  }

  async #add(stream: string, batches: readonly EventBatch[]): Promise<void> {
    const backlog = this.#backlogs.get(stream) ?? 0;
    if (backlog >= this.#options.maxBacklog) {
      const reason = `the queries on <${stream}> are ${backlog} quads behind; nothing was stored, so send it again later`;
      throw new MoraineError('OVERLOADED', reason);
    }
    const quads = batches.reduce((sum, { quadCount }) => sum + quadCount, 0);
    const { stored, evaluated } = this.#engine.submit(stream, batches, this.#options.sync);
    this.#changeBacklog(stream, quads);
    const done = evaluated.then(() => this.#changeBacklog(stream, -quads));
    await stored;
    if (backlog < EASY_BACKLOG) return;
    const hold = new AbortController();
    await Promise.race([done, setTimeout(LONGEST_HOLD_MS, undefined, hold)]);
    hold.abort();
  }

  #changeBacklog(stream: string, quads: number): void {
    const backlog = (this.#backlogs.get(stream) ?? 0) + quads;
    if (backlog > 0) this.#backlogs.set(stream, backlog);
    else this.#backlogs.delete(stream);
  }
}
