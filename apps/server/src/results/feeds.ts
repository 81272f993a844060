import type { RegisteredQuery } from '@moraine/stream';
import type { StreamService } from '@moraine/stream/internal';
import { FanOut } from './fan-out.ts';
import { Feed, type Message } from './feed.ts';

/** A feed for each query that has followers. */
export class Feeds {
  readonly #streams: StreamService;
  readonly #open = new Map<string, { feed: Feed; followers: number }>();
  #inputCount = 0;

  constructor(streams: StreamService) {
    this.#streams = streams;
  }

  /** Events have begun to arrive. */
  noteInput(): void {
    this.#inputCount++;
  }

  async *follow(query: RegisteredQuery, after: number, signal: AbortSignal): AsyncGenerator<Message[], void> {
    const key = `${query.registeredAt} ${query.executionCount} ${query.id}`;
    const known = this.#open.get(key);
    const shared =
      known && !known.feed.hasEnded
        ? known
        : { feed: new Feed(this.#streams, query, new FanOut(() => this.#inputCount)), followers: 0 };
    this.#open.set(key, shared);
    shared.followers++;
    try {
      yield* shared.feed.follow(after, signal);
    } finally {
      if (--shared.followers === 0) {
        shared.feed.close();
        if (this.#open.get(key) === shared) this.#open.delete(key);
      }
    }
  }
}
