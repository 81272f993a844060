import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 3;

let turn: Promise<void> | undefined;
let sliceEnd = 0;

/**
 * Calls that finish in place never leave the microtask queue, so a loop of them would starve timers and I/O.
 * Once such calls have run for a few milliseconds, this gives a promise of the event loop's next turn.
 */
export function pace(): Promise<void> | undefined {
  const now = performance.now();
  if (turn) return now > sliceEnd ? turn : undefined;
  sliceEnd = now + SLICE_MS;
  turn = setImmediate().then(() => {
    turn = undefined;
  });
  return undefined;
}
