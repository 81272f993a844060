/** The end of the year 9999. Times in micro- or nanoseconds lie beyond it, and so are refused rather than misread. */
export const MAX_TIME = 253_402_300_799_999;

export function isEventTime(time: number): boolean {
  return Number.isInteger(time) && Math.abs(time) <= MAX_TIME;
}
