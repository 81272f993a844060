import { checkOptions, type OptionRule } from '@moraine/rdf/internal';

/** What each query may take. One that needs more fails, alone. By default there are no limits. */
export interface QueryLimits {
  /** Milliseconds for which one evaluation may hold the event loop, plus a little for each triple that it takes in. */
  stepTimeout?: number;
  /** Bytes for its joins, groups and result, by estimate. */
  memoryLimit?: number;
  /** Triples in its windows, and those of events that wait for the watermark. */
  windowTriples?: number;
}

/** So that the first evaluation after a restart, which takes in all that the windows hold, has the time to. */
export const STEP_MILLISECONDS_PER_TRIPLE = 0.005;

const aPositiveNumber: OptionRule = ['a positive number', (value) => typeof value === 'number' && value > 0];

export function checkLimits(limits: QueryLimits): void {
  checkOptions(limits, { stepTimeout: aPositiveNumber, memoryLimit: aPositiveNumber, windowTriples: aPositiveNumber });
}
