import type { ReadOptions } from '@moraine/rdf';
import type { RegisterOptions } from '@moraine/stream';
import type { ReportFormatName } from '../output/report-formats.ts';

export interface ReadingFlags extends Pick<ReadOptions, 'timeColumn' | 'timeFormat' | 'timezone' | 'vocab'> {
  readonly stream?: readonly string[];
  readonly skipErrors?: boolean;
  readonly sort?: boolean;
}

export interface RunOptions
  extends ReadingFlags,
    Pick<RegisterOptions, 'lateness' | 'idleTimeout' | 'maxJump' | 'now' | 'baseline'> {
  readonly static?: readonly string[];
  readonly db?: string;
  readonly format: ReportFormatName;
  readonly explain?: boolean;
}
