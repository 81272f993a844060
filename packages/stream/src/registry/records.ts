/** What the registry stores. The format is in docs/formats/query-registry.md. */
import { checkFormatVersion } from '@moraine/graph/internal';
import type { Batch, Database, Family } from '@moraine/kv';
import type { Present } from '../history/past.ts';
import type { RegisterOptions } from '../options.ts';
import type { ReportData } from '../report.ts';
import type { Checkpoint } from '../timeline/timeline.ts';

const FAMILY = 'moraine.queries';
const FORMAT_VERSION = 1;

export interface StoredOptions extends Omit<RegisterOptions, 'onLate' | 'onWarning'> {
  /** How many of the latest reports are kept at least. The default is 100,000. */
  keepReports?: number;
}

export interface QueryRecord {
  readonly id: string;
  readonly text: string;
  readonly options: StoredOptions;
  readonly registeredAt: number;
  readonly executionCount: number;
  readonly state: 'Registered' | 'Running' | 'Stopped' | 'Failed';
  readonly failure?: string;
  /** Of the latest start. */
  readonly run?: Present & { readonly group: number; readonly sequenceBefore: number; readonly isFinished?: boolean };
}

export interface GroupRecord {
  readonly id: number;
  readonly streams: readonly string[];
  readonly checkpoint: Checkpoint;
  /** The queries that were evaluated at the checkpoint's instant, and its time. */
  readonly begun: readonly string[];
  readonly time: number;
}

type Key = readonly (string | number)[];

/** The registry's column family. It is made when the first query is registered. */
export class Records {
  readonly #family: Family<Key, unknown>;

  private constructor(family: Family<Key, unknown>) {
    this.#family = family;
  }

  static existIn(db: Database): boolean {
    return db.listFamilies().includes(FAMILY);
  }

  static async open(db: Database): Promise<Records> {
    const family = (await db.openFamily(FAMILY, { keyEncoding: 'ordered', valueEncoding: 'msgpack' })) as Family<
      Key,
      unknown
    >;
    const version = (await family.get(['version'])) as number | undefined;
    if (version === undefined) await family.put(['version'], FORMAT_VERSION);
    else checkFormatVersion('the query registry', version, FORMAT_VERSION);
    return new Records(family);
  }

  queries(): QueryRecord[] {
    return [...this.#family.values({ prefix: ['query'] })] as QueryRecord[];
  }

  groups(): GroupRecord[] {
    return [...this.#family.values({ prefix: ['group'] })] as GroupRecord[];
  }

  /** Without one, 0. */
  lastSequenceOf(id: string): number {
    const [key] = this.#family.keys({ prefix: ['report', id], reverse: true, limit: 1 });
    return (key?.[2] as number) ?? 0;
  }

  reportsAfter(id: string, sequence: number): AsyncIterable<ReportData> {
    return this.#family.values({
      gt: ['report', id, sequence],
      lt: ['report', id, Number.POSITIVE_INFINITY],
    }) as AsyncIterable<ReportData>;
  }

  putQuery(batch: Batch, record: QueryRecord): void {
    batch.put(this.#family, ['query', record.id], record);
  }

  deleteQuery(batch: Batch, id: string): void {
    batch.delete(this.#family, ['query', id]);
    this.deleteReportsBefore(batch, id, Number.POSITIVE_INFINITY);
  }

  putGroup(batch: Batch, record: GroupRecord): void {
    batch.put(this.#family, ['group', record.id], record);
  }

  deleteGroup(batch: Batch, id: number): void {
    batch.delete(this.#family, ['group', id]);
  }

  putReport(batch: Batch, report: ReportData): void {
    batch.put(this.#family, ['report', report.queryId, report.sequence], report);
  }

  deleteReportsBefore(batch: Batch, id: string, sequence: number): void {
    batch.deleteRange(this.#family, ['report', id, 0], ['report', id, sequence]);
  }
}
