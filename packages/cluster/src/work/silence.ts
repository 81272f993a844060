import { type Entry, IDLE_REACH, type Log } from '../input/log.ts';

/** Notes in the log when a stream has been silent for a query's idle timeout, so that all of its tasks agree on where. */
export class Silence {
  readonly #log: Log;
  readonly #run: number;
  readonly #timeout: number;
  /** When each stream was last heard of, unless its silence has been noted since. */
  readonly #heard: Map<string, number>;

  constructor(log: Log, run: number, streams: readonly string[], timeout: number) {
    this.#log = log;
    this.#run = run;
    this.#timeout = timeout;
    this.#heard = new Map(streams.map((stream) => [stream, performance.now()]));
  }

  /** Call it with the entries that were taken, up to the sequence `since`. */
  async watch(entries: readonly Entry[], since: number): Promise<void> {
    const now = performance.now();
    for (const { record, view } of entries) if (view && record.type === 'events') this.#heard.set(record.stream, now);
    for (const [stream, time] of this.#heard) {
      if (now - time < this.#timeout || this.#log.head - since > IDLE_REACH / 2) continue;
      const sequence = await this.#log.append({ type: 'idle', run: this.#run, stream, since });
      if (sequence - since <= IDLE_REACH) this.#heard.delete(stream);
    }
  }
}
