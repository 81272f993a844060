import { addAbortListener } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { MoraineError } from '@moraine/rdf';
import { sliceIsOver, yieldToEventLoop } from '@moraine/sparql';
import type { RegisteredQuery, ReportJson } from '@moraine/stream';
import type { StreamService } from '@moraine/stream/internal';
import type { FanOut } from './fan-out.ts';

const RECENT_BYTES = 4 * 2 ** 20;
const RECENT_REPORTS = 1024;
/** Of the reports in one write, unless it has only one. A slow follower may hold a copy of them. */
const BYTES_AT_ONCE = 128 * 1024;
const STOP_POLL_MS = 250;

export interface Message {
  readonly type: 'result' | 'lagged';
  /** With it, a client has all up to this report. */
  readonly sequence: number;
  readonly json: Buffer;
}

function messageOf(report: ReportJson): Message {
  return { type: 'result', sequence: report.sequence, json: Buffer.from(JSON.stringify(report)) };
}

/**
 * One query's reports for any number of followers, each at its own pace. New ones are read and encoded once.
 * A follower that is further behind reads from storage, so it holds nobody back and takes no memory.
 */
export class Feed {
  readonly #streams: StreamService;
  readonly #query: RegisteredQuery;
  readonly #fanOut: FanOut;
  readonly #stop = new AbortController();
  readonly #recent: Message[] = [];
  #recentBytes = 0;
  /** Followers at the same place share one list, and so its encoding. */
  #lastGiven: Message[] = [];
  /** The sequence of the last report that it has read. */
  #latest: number;
  #ending: { error?: unknown } | undefined;

  constructor(streams: StreamService, query: RegisteredQuery, fanOut: FanOut) {
    this.#fanOut = fanOut;
    this.#streams = streams;
    this.#query = query;
    this.#latest = query.sequence;
    void this.#fill()
      .then(
        () => ({}),
        (error) => ({ error }),
      )
      .then((ending) => {
        this.#ending = ending;
        return fanOut.announce();
      });
  }

  get hasEnded(): boolean {
    return this.#ending !== undefined;
  }

  /** It ends when the query is stopped or deleted, and throws if the query fails. */
  async *follow(after: number, signal: AbortSignal): AsyncGenerator<Message[], void> {
    // One listener for the whole stay: adding one for each report took as long as sending it.
    let wake = (): void => {};
    using _ = addAbortListener(signal, () => {
      this.#fanOut.remove(wake);
      wake();
    });
    for (let seen = after; ; ) {
      signal.throwIfAborted();
      const next = this.#recent.length - (this.#latest - seen);
      if (this.#recent[next]) {
        const messages = this.#recentFrom(next);
        seen += messages.length;
        yield messages;
      } else if (seen < this.#latest) {
        seen = yield* this.#fromStorage(seen, signal);
        if (Number.isNaN(seen)) return;
      } else if (this.#ending) {
        if (this.#ending.error) throw this.#ending.error;
        return;
      } else {
        await new Promise<void>((resolve) => {
          wake = resolve;
          this.#fanOut.add(wake);
        });
      }
    }
  }

  close(): void {
    this.#stop.abort();
  }

  async #fill(): Promise<void> {
    const { id, registeredAt, executionCount } = this.#query;
    const { signal } = this.#stop;
    for await (const report of this.#unbroken(this.#latest, signal)) {
      if (report.sequence !== this.#latest + 1) [this.#recent.length, this.#recentBytes] = [0, 0];
      this.#remember(messageOf(report));
    }
    // A query about the past has given all its reports, and counts as running until it is stopped.
    for (;;) {
      const now = await this.#streams.get(id);
      if (
        now?.status !== 'Running' ||
        now.registeredAt !== registeredAt ||
        now.executionCount > Math.max(1, executionCount)
      )
        return;
      await setTimeout(STOP_POLL_MS, undefined, { signal });
    }
  }

  #recentFrom(index: number): Message[] {
    const recent = this.#recent;
    if (this.#lastGiven[0] === recent[index]) return this.#lastGiven;
    let end = index + 1;
    for (let bytes = recent[index].json.length; end < recent.length; end++) {
      bytes += recent[end].json.length;
      if (bytes > BYTES_AT_ONCE) break;
    }
    this.#lastGiven = recent.slice(index, end);
    return this.#lastGiven;
  }

  #remember(message: Message): void {
    const recent = this.#recent;
    recent.push(message);
    this.#recentBytes += message.json.length;
    while (recent.length > RECENT_REPORTS || (this.#recentBytes > RECENT_BYTES && recent.length > 1))
      this.#recentBytes -= (recent.shift() as Message).json.length;
    this.#latest = message.sequence;
    void this.#fanOut.announce();
  }

  /** Gives the sequence that it has reached, or NaN if the query is gone. */
  async *#fromStorage(after: number, signal: AbortSignal): AsyncGenerator<Message[], number> {
    let seen = after;
    for await (const report of this.#unbroken(after, signal)) {
      const dropped = report.sequence - seen - 1;
      if (dropped > 0) {
        const json = JSON.stringify({ query_id: report.query_id, type: 'lagged', dropped_messages: dropped });
        yield [{ type: 'lagged', sequence: seen + dropped, json: Buffer.from(json) }];
      }
      seen = report.sequence;
      yield [messageOf(report)];
      if (seen >= this.#latest - this.#recent.length) return seen;
    }
    return Number.NaN;
  }

  /** Where reports are no longer kept, it goes on with the oldest that is. */
  async *#unbroken(start: number, signal: AbortSignal): AsyncGenerator<ReportJson, void> {
    for (let after: number | undefined = start; ; after = undefined) {
      try {
        for await (const report of this.#streams.reports(this.#query.id, { after, signal })) {
          yield report;
          if (sliceIsOver()) await yieldToEventLoop();
        }
        return;
      } catch (error) {
        const code = error instanceof MoraineError && error.code;
        if (code === 'NO_SUCH_QUERY') return;
        if (code !== 'REPORTS_EXPIRED') throw error;
      }
    }
  }
}
