import type { ReadOptions } from '@moraine/rdf';
import type { ReportFormatName } from '../output/report-formats.ts';

export interface RunOptions extends Pick<ReadOptions, 'timeColumn' | 'timeFormat' | 'timezone' | 'vocab'> {
  readonly stream?: readonly string[];
  readonly static?: readonly string[];
  readonly db?: string;
  readonly format: ReportFormatName;
  readonly lateness?: number;
  readonly idleTimeout?: number;
  readonly maxJump?: number;
  readonly now?: number;
  readonly baseline?: 'last' | 'aggregate';
  readonly explain?: boolean;
  readonly skipErrors?: boolean;
}
