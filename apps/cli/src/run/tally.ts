import type { EventBatch, MoraineError } from '@moraine/rdf';
import { Interruption } from '../terminal/interruption.ts';
import { say } from '../terminal/messages.ts';
import { counted, grouped } from '../terminal/numbers.ts';
import type { Progress } from '../terminal/progress-bar.ts';

const SKIPS_SHOWN = 10;

/** What a run has done so far, for its progress bar and its summary. */
export class Tally {
  events = 0;
  reports = 0;
  #skippedLines = 0;
  readonly #hasQuery: boolean;
  readonly #files: { read: number; total: number | undefined }[] = [];
  readonly #start = performance.now();

  constructor(hasQuery = true) {
    this.#hasQuery = hasQuery;
  }

  /** Gives the `onProgress` for one more file. */
  trackFile(): (read: number, total: number | undefined) => void {
    const index = this.#files.push({ read: 0, total: undefined }) - 1;
    return (read, total) => {
      this.#files[index] = { read, total };
    };
  }

  async *count(batches: AsyncIterable<EventBatch>, signal: AbortSignal): AsyncGenerator<EventBatch> {
    for await (const batch of batches) {
      signal.throwIfAborted();
      this.events += batch.eventCount;
      yield batch;
    }
  }

  skip(error: MoraineError): void {
    this.#skippedLines++;
    if (this.#skippedLines <= SKIPS_SHOWN) say(`skipped: ${error.message}`);
    if (this.#skippedLines === SKIPS_SHOWN + 1) say('further skipped lines are only counted');
  }

  progress(): Progress {
    const read = this.#files.reduce((sum, file) => sum + file.read, 0);
    const total = this.#files.reduce((sum, file) => sum + (file.total ?? Number.NaN), 0);
    const reports = this.#hasQuery ? `, ${counted(this.reports, 'report')}` : '';
    return { fraction: total > 0 ? read / total : undefined, text: counted(this.events, 'event') + reports };
  }

  /** Prints the summary, and then ends as `failure` says: by an interruption's exit code, or by throwing it. */
  conclude(failure: unknown, lateEvents = 0): void {
    const hasFailed = failure !== undefined && !(failure instanceof Interruption);
    if (failure instanceof Interruption) {
      say(`stopped early: ${failure.message}`);
      process.exitCode = failure.exitCode;
    }
    const seconds = (performance.now() - this.#start) / 1000;
    const counts = [
      counted(this.events, 'event'),
      this.#hasQuery && `${grouped(lateEvents)} late`,
      this.#skippedLines > 0 && `${counted(this.#skippedLines, 'line')} skipped`,
      this.#hasQuery && counted(this.reports, 'report'),
    ];
    if (!hasFailed || this.events > 0)
      say(
        `${counts.filter(Boolean).join(', ')} in ${seconds.toFixed(2)} s (${grouped(this.events / seconds)} events/s)`,
      );
    if (hasFailed) throw failure;
  }
}
