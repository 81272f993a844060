/** The reach of a JavaScript Date, in milliseconds either side of the epoch. */
export const MAX_TIME = 8.64e15;

export function isEventTime(time: number): boolean {
  return Number.isInteger(time) && Math.abs(time) <= MAX_TIME;
}
