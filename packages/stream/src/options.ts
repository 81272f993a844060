import type { StreamEvent } from '@moraine/rdf';
import { checkOptions, isEventTime, type OptionRule } from '@moraine/rdf/internal';
import type { BaselineMode } from './rspql/parse-rspql.ts';
import type { ReportCondition, Tick } from './timeline/policy.ts';

/** Durations are milliseconds or ISO 8601. */
export interface RegisterOptions {
  /** How far the watermark stays behind a stream's highest time. The default is 0. */
  lateness?: number | string;
  /** After this long on the wall clock without an event, a stream stops holding back the query's others. */
  idleTimeout?: number | string;
  /** An event this far ahead of its stream moves the watermark only if the next one is too. */
  maxJump?: number | string;
  /** In place of the query's REPORT. The default is `['close', 'non-empty']`. */
  report?: readonly ReportCondition[];
  /** In place of the query's TICK. The default is `'tuple'`. */
  tick?: Tick;
  /** For a query that has `baseline:` predicates and no USING BASELINE. The default is `'aggregate'`. */
  baseline?: BaselineMode;
  /** The time from which OFFSET counts back. The default is when the query starts. */
  now?: number;
  /** Whether each report also holds its windows' contents. */
  contents?: boolean;
  /** The base for the query's relative IRIs. */
  baseIRI?: string;
  onLate?: (event: StreamEvent, stream: string) => void;
  onWarning?: (message: string) => void;
}

const isFunction = (value: unknown): boolean => typeof value === 'function';
const isDuration = (value: unknown): boolean => typeof value === 'number' || typeof value === 'string';

const RULES: Record<keyof RegisterOptions, OptionRule> = {
  lateness: ['a duration', isDuration],
  idleTimeout: ['a duration', isDuration],
  maxJump: ['a duration', isDuration],
  report: ['a list of conditions', Array.isArray],
  tick: ['a string', (value) => typeof value === 'string'],
  baseline: ["'last' or 'aggregate'", (value) => value === 'last' || value === 'aggregate'],
  now: ['whole milliseconds from the epoch', (value) => isEventTime(value as number)],
  contents: ['a boolean', (value) => typeof value === 'boolean'],
  baseIRI: ['a string', (value) => typeof value === 'string'],
  onLate: ['a function', isFunction],
  onWarning: ['a function', isFunction],
};

export function checkRegisterOptions(options: RegisterOptions): void {
  checkOptions(options, RULES);
}
