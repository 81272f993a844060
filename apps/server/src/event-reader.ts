import type { EventBatch, ReadOptions } from '@moraine/rdf';
import { readMaybeUntimed, type StreamService } from '@moraine/stream/internal';
import { collectBatches, sourceOf } from './http/body.ts';
import type { Limits } from './options.ts';

/** Another node of a cluster may register a query too. */
const MS_BETWEEN_LOOKS = 1000;

/** Reads events as `moraine run` does: rows get the same names, and a header takes the spelling of a query's predicate. */
export class EventReader {
  readonly #streams: StreamService;
  readonly #limits: Limits;
  #predicatesByText = new Map<string, readonly string[]>();
  #predicates: Promise<string[]> = Promise.resolve([]);
  #nextLook = 0;

  constructor(streams: StreamService, limits: Limits) {
    this.#streams = streams;
    this.#limits = limits;
  }

  noteNewQuery(): void {
    this.#nextLook = 0;
  }

  async optionsFor(stream: string): Promise<ReadOptions> {
    if (performance.now() >= this.#nextLook) {
      this.#nextLook = performance.now() + MS_BETWEEN_LOOKS;
      const known = this.#predicates;
      this.#predicates = this.#findPredicates().catch(() => known);
    }
    return { scope: stream, predicates: await this.#predicates };
  }

  /** All the events of a request's body or a broker's message, or an error. */
  async read(
    chunks: readonly Buffer[],
    stream: string,
    { addsTimes, ...own }: ReadOptions & { addsTimes: boolean },
  ): Promise<EventBatch[]> {
    const options = { ...own, ...(await this.optionsFor(stream)) };
    async function* batches(): AsyncGenerator<EventBatch> {
      for await (const { batch } of readMaybeUntimed(() => sourceOf(...chunks), options, addsTimes)) yield batch;
    }
    return collectBatches(batches(), this.#limits.queryMemory);
  }

  async #findPredicates(): Promise<string[]> {
    const queries = (await this.#streams.list()).filter(({ status }) => status !== 'Failed');
    const known = this.#predicatesByText;
    this.#predicatesByText = new Map(
      queries.map(({ text, options }) => [text, known.get(text) ?? this.#streams.explain(text, options).predicates]),
    );
    return [...new Set([...this.#predicatesByText.values()].flat())];
  }
}

export function countEvents(batches: readonly EventBatch[]): number {
  return batches.reduce((sum, { eventCount }) => sum + eventCount, 0);
}
