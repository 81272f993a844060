import { Superseded } from '../jetstream/chain.ts';
import type { Result } from '../plan/merge.ts';
import { type Progress, progressIn, type ResultChain, type Run } from '../queries/records.ts';

const ROWS_AT_ONCE = 4096;
const LATE_COUNT_INTERVAL = 1000;

/** Gathers a task's results, and stores them with its state when there is news. */
export class Outbox {
  progress: Progress;
  readonly #chain: ResultChain;
  readonly #how: OutboxSetup;
  #stored: Progress;
  #storedAt = performance.now();
  #results: Result[] = [];
  #rows = 0;
  #lastIsBare = true;

  private constructor(chain: ResultChain, progress: Progress, how: OutboxSetup) {
    this.progress = progress;
    this.#stored = progress;
    this.#chain = chain;
    this.#how = how;
  }

  static async claim(chain: ResultChain, run: Run, how: OutboxSetup): Promise<Outbox> {
    const progress = await chain.claim(how.epoch, (last) => {
      if (last && last.run > run.id) throw new Superseded();
      return progressIn(run, last);
    });
    return new Outbox(chain, progress, how);
  }

  async put(progress: Progress, results: readonly Result[]): Promise<void> {
    this.#how.signal.throwIfAborted();
    this.progress = progress;
    for (const result of results) {
      this.#results.push(result);
      this.#rows += 1 + result.rows.length;
    }
    if (this.#rows >= ROWS_AT_ONCE) await this.#store();
  }

  async flush(): Promise<void> {
    const [now, then] = [this.progress, this.#stored];
    const age = performance.now() - this.#storedAt;
    const positionOf = ({ resume, cursors }: Progress): string =>
      `${resume?.checkpoint.nextSequence} ${cursors?.map(({ sequence }) => sequence)}`;
    const isNews =
      this.#results.length > 0 ||
      now.end !== then.end ||
      now.isWarm !== then.isWarm ||
      (this.#how.isPartial && now.through > then.through) ||
      (age > LATE_COUNT_INTERVAL && now.lateEvents !== then.lateEvents) ||
      (age > this.#how.checkpointInterval && positionOf(now) !== positionOf(then));
    if (isNews) await this.#store();
  }

  async #store(): Promise<void> {
    const [progress, results, previous] = [this.progress, this.#results, this.#chain.tip];
    this.#how.signal.throwIfAborted();
    await this.#chain.append(progress, results);
    // Else a query that seldom reports would fill its chain with checkpoints. A merge reads all of a partition's links.
    if (this.#lastIsBare && !this.#how.isPartial) void this.#chain.forget(previous);
    this.#lastIsBare = results.length === 0;
    [this.#stored, this.#storedAt, this.#results, this.#rows] = [progress, performance.now(), [], 0];
  }
}

interface OutboxSetup {
  readonly epoch: number;
  readonly signal: AbortSignal;
  /** Whether a merge reads the chain, and so waits to hear of each close, with rows or without. */
  readonly isPartial: boolean;
  /** How long a state may go unstored that has only moved on in the log. */
  readonly checkpointInterval: number;
}
