import { MoraineError } from '@moraine/rdf';
import { Report, type ReportData, weightOf } from '../report.ts';

/** Unread rows at which the producer waits. Before a reader has come it is high, so that "add, then read" just works. */
const ROWS_AHEAD_OF_READER = 4096;
const ROWS_WITHOUT_READER = 1_000_000;

/** Carries reports from a query to its one reader, and holds the query back while the reader is behind. */
export class ReportQueue {
  #reports: ReportData[] = [];
  #unreadRows = 0;
  #hasReader = false;
  #ending: { error?: unknown } | undefined;
  #wakeReader: (() => void) | undefined;
  #wakeProducer: (() => void) | undefined;

  get isFull(): boolean {
    return !this.#ending && this.#unreadRows >= (this.#hasReader ? ROWS_AHEAD_OF_READER : ROWS_WITHOUT_READER);
  }

  push(report: ReportData): void {
    this.#reports.push(report);
    this.#unreadRows += weightOf(report);
    this.#wakeReader?.();
  }

  /** For a query that is read through its output stream alone: makes room by forgetting what nobody has asked for. */
  dropIfUnread(): void {
    if (this.#hasReader || !this.isFull) return;
    this.#reports = [];
    this.#unreadRows = 0;
  }

  async untilRoom(): Promise<void> {
    while (this.isFull) {
      await new Promise<void>((resolve) => {
        this.#wakeProducer = resolve;
      });
    }
  }

  /** The reader still gets what is queued, and then the error, if there is one. */
  end(error?: unknown): void {
    this.#ending ??= { error };
    this.#wakeReader?.();
    this.#wakeProducer?.();
  }

  async *read(onLeave: () => void): AsyncGenerator<Report, void> {
    if (this.#hasReader) throw new MoraineError('INVALID_ARGUMENT', "a query's reports can be read only once");
    this.#hasReader = true;
    try {
      while (this.#reports.length > 0 || !this.#ending) {
        if (this.#reports.length === 0) {
          await new Promise<void>((resolve) => {
            this.#wakeReader = resolve;
          });
        }
        const reports = this.#reports;
        this.#reports = [];
        for (const report of reports) {
          this.#unreadRows -= weightOf(report);
          if (!this.isFull) this.#wakeProducer?.();
          yield new Report(report);
        }
      }
      if (this.#ending.error) throw this.#ending.error;
    } finally {
      onLeave();
    }
  }
}
