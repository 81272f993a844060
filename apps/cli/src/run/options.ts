import type { ReadOptions } from '@moraine/rdf';
import type { RegisterOptions } from '@moraine/stream';
import type { ReportFormatName } from '../output/report-formats.ts';

export type TableFlags = Pick<ReadOptions, 'timeColumn' | 'timeFormat' | 'timezone' | 'decimalMark' | 'vocab'>;

export interface ReadingFlags extends TableFlags {
  readonly stream?: readonly string[];
  readonly skipErrors?: boolean;
  readonly sort?: boolean;
}

export interface RunOptions
  extends ReadingFlags,
    Pick<RegisterOptions, 'lateness' | 'idleTimeout' | 'maxJump' | 'baseline'> {
  readonly now?: string;
  readonly static?: readonly string[];
  readonly db?: string;
  readonly format: ReportFormatName;
  readonly explain?: boolean;
}
