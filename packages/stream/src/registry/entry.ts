import { EventEmitter, once } from 'node:events';
import { MoraineError } from '@moraine/rdf';
import { Report, type ReportData } from '../report.ts';
import type { Launched } from '../runtime/launch.ts';
import type { Member } from '../runtime/query-group.ts';
import type { QueryRecord, Records, StoredOptions } from './records.ts';

/** A query of the registry, as it is now. */
export interface RegisteredQuery {
  readonly id: string;
  readonly text: string;
  readonly options: StoredOptions;
  /** Milliseconds from the epoch. */
  readonly registeredAt: number;
  /** How often it has been started. A restart of the process does not count. */
  readonly executionCount: number;
  readonly status: 'Registered' | 'WarmingBaseline' | 'Running' | 'Stopped' | 'Failed';
  readonly failure?: string;
  /** The sequence number of its latest report. */
  readonly sequence: number;
  /** What `sequence` was when it was last started. */
  readonly sequenceAtStart: number;
  /** In its windows, since they began. */
  readonly lateEvents: number;
}

export interface ReadReportsOptions {
  /** The sequence number of the last report that the reader has. Without it, reading begins with the oldest one kept. */
  after?: number;
  signal?: AbortSignal;
}

/** One registered query: its record, its part in a group while it runs, and its readers. */
export class Entry {
  record: QueryRecord;
  /** Of the last report that is stored. */
  sequence: number;
  running: (Launched & { readonly member: Member; isWarming: boolean }) | undefined;
  /** It was deleted, or the engine closed. */
  isGone = false;
  readonly #changes = new EventEmitter().setMaxListeners(0);

  constructor(record: QueryRecord, sequence: number) {
    this.record = record;
    this.sequence = sequence;
  }

  describe(): RegisteredQuery {
    const { id, text, options, registeredAt, executionCount, state, failure, run } = this.record;
    const lateEvents = this.running?.group.timeline.intake.lateEvents ?? 0;
    const status = this.running?.isWarming ? 'WarmingBaseline' : state;
    return {
      id,
      text,
      options: structuredClone(options),
      registeredAt,
      executionCount,
      status,
      failure,
      sequence: this.sequence,
      sequenceAtStart: run?.sequenceBefore ?? 0,
      lateEvents,
    };
  }

  /** `stored` has the reports that were just written, for the readers who are waiting for exactly those. */
  wakeReaders(stored: readonly ReportData[] = []): void {
    this.#changes.emit('change', stored);
  }

  /** A reader that is behind reads the database, so it holds nobody back. All see only what will survive a crash. */
  async *reports(records: Records, { after, signal }: ReadReportsOptions): AsyncGenerator<Report, void> {
    let seen = after;
    let stored: readonly ReportData[] = [];
    while (!this.isGone) {
      signal?.throwIfAborted();
      const { id, state, failure, run } = this.record;
      if ((seen ?? 0) < this.sequence) {
        const reports = stored[0]?.sequence === (seen ?? 0) + 1 ? stored : records.reportsAfter(id, seen ?? 0);
        stored = [];
        for await (const report of reports) {
          if (seen !== undefined && report.sequence > seen + 1) {
            throw new MoraineError(
              'REPORTS_EXPIRED',
              `the reports of "${id}" before ${report.sequence} are no longer kept; ${seen + 1} was wanted`,
            );
          }
          seen = report.sequence;
          yield new Report(report);
          signal?.throwIfAborted();
          if (this.isGone) return;
        }
      } else if (state === 'Failed') {
        throw new MoraineError('QUERY_FAILED', `the query "${id}" failed: ${failure}`);
      } else if (state === 'Stopped' || run?.isFinished) {
        return;
      } else {
        [stored] = await once(this.#changes, 'change', { signal }).catch(() => [[]]);
      }
    }
  }
}
