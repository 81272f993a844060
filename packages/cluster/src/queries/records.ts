/** What is kept of queries. The format is in docs/formats/jetstream.md. */
import type { ResumePoint, StoredOptions } from '@moraine/stream/internal';
import type { StaticVersion } from '../input/log.ts';
import { Chain } from '../jetstream/chain.ts';
import type { Shared } from '../jetstream/join.ts';
import type { Result } from '../plan/merge.ts';

export interface QueryRecord {
  readonly id: string;
  /** Differs from that of any earlier query of the same id. */
  readonly uid: string;
  readonly text: string;
  readonly options: StoredOptions;
  readonly registeredAt: number;
  readonly executionCount: number;
  readonly state: 'Registered' | 'Running' | 'Stopped' | 'Failed';
  readonly failure?: string;
  /** Of the latest start. */
  readonly run?: Run;
}

export interface Run {
  /** The sequence of the mark in the log after which its input begins. */
  readonly id: number;
  readonly isPartitioned: boolean;
  readonly sequenceBefore: number;
  readonly now: number;
  /** The static data at the mark. */
  readonly staticData?: StaticVersion;
  /** Where the log began, for a query that reads history. */
  readonly historyFrom?: number;
  /** The number of its last report, once it has ended. */
  readonly lastSequence?: number;
}

/** A query whose run has not ended. It may have been stopped, and still be working up to that point. */
export type ActiveQuery = QueryRecord & { readonly run: Run };

export function isActive(record: QueryRecord | undefined): record is ActiveQuery {
  return record?.run !== undefined && record.run.lastSequence === undefined;
}

export interface Ending {
  readonly isStopped?: boolean;
  readonly failure?: string;
}

/** A task's state in its chain. */
export interface Progress {
  readonly run: number;
  /** Of the query's last report. */
  readonly sequence: number;
  readonly lateEvents: number;
  /** Whether its history has been read. */
  readonly isWarm?: boolean;
  /** Of a partition or a merge: all closes up to this time are in the output. */
  readonly through: number;
  /** Of an evaluation: where it goes on, the static data there, and the static data that it was last evaluated with. */
  readonly resume?: ResumePoint & { readonly staticData?: StaticVersion; readonly evaluatedWith?: StaticVersion };
  /** Of a merge: per partition, the link after which it reads on, and the count of late events there. */
  readonly cursors?: readonly { readonly sequence: number; readonly lateEvents: number }[];
  readonly end?: Ending;
}

export type ResultChain = Chain<Progress, Result>;

/** Its results are the query's reports. The last of a link has the number that the link's state gives. */
export function reportsOf({ broker, names }: Shared, { uid }: QueryRecord): ResultChain {
  return new Chain(broker, names.reports(uid));
}

export function partialsOf({ broker, names }: Shared, { id }: Run, partition: number): ResultChain {
  return new Chain(broker, names.partials(id, partition));
}

/** The state in which a run's task finds its chain. */
export function progressIn({ id, sequenceBefore }: Run, last: Progress | undefined): Progress {
  if (last && last.run >= id) return last;
  return { run: id, sequence: sequenceBefore, lateEvents: 0, through: Number.NEGATIVE_INFINITY };
}
