import { MoraineError } from '../errors.ts';

export const LINE_WITHOUT_TIME = 'an event starts with its time, and this line has none';
export const NO_TIME_COLUMN = 'no column looks like a time';

/** Whether reading events failed because there is no time at all, and not because one is wrong. */
export function isForLackOfTimes(error: unknown): boolean {
  return (
    error instanceof MoraineError && [LINE_WITHOUT_TIME, NO_TIME_COLUMN].some((cause) => error.reason.startsWith(cause))
  );
}
