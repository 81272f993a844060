import { MoraineError } from '@moraine/rdf';
import { parseDuration } from '../duration.ts';

/** A moment at which a query may be evaluated. */
export interface Instant {
  /** Event time. */
  readonly time: number;
  /** Whether a window has closed. */
  readonly closed: boolean;
  /** Whether any window's content differs from the last evaluation's. */
  readonly changed: boolean;
  /** The number of triples in all windows. */
  readonly size: number;
}

/** A query is evaluated at the instants that meet all of its conditions. */
export type ReportCondition =
  'close' | 'change' | 'non-empty' | { readonly every: number | string } | ((instant: Instant) => boolean);

/** Which instants count as one: none, those of one time, or those that one batch of events brings. */
export type Tick = 'tuple' | 'time' | 'batch';

export interface Policy {
  readonly onClose: boolean;
  readonly onChange: boolean;
  readonly nonEmpty: boolean;
  readonly period: number | undefined;
  readonly strategies: readonly ((instant: Instant) => boolean)[];
  readonly tick: Tick;
}

export function toPolicy(
  conditions: readonly ReportCondition[] = ['close', 'non-empty'],
  tick: Tick = 'tuple',
): Policy {
  if (!['tuple', 'time', 'batch'].includes(tick))
    throw new MoraineError('INVALID_ARGUMENT', "tick must be 'tuple', 'time' or 'batch'");
  const isKnown = (condition: ReportCondition): boolean =>
    typeof condition === 'string'
      ? ['close', 'change', 'non-empty'].includes(condition)
      : typeof condition === 'function' || parseDuration(condition?.every) > 0;
  const periods = Array.isArray(conditions) ? conditions.filter((condition) => typeof condition === 'object') : [];
  if (!Array.isArray(conditions) || !conditions.every(isKnown) || periods.length > 1) {
    throw new MoraineError(
      'INVALID_ARGUMENT',
      "report must be a list of 'close', 'change', 'non-empty', functions, and at most one { every } above zero",
    );
  }
  return {
    onClose: conditions.includes('close'),
    onChange: conditions.includes('change'),
    nonEmpty: conditions.includes('non-empty'),
    period: periods.map(({ every }) => parseDuration(every)).at(0),
    strategies: conditions.filter((condition) => typeof condition === 'function'),
    tick,
  };
}
