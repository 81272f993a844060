import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 10;
let sliceStart = 0;

/** Awaiting settled promises never lets timers, signals or I/O run. Long loops ask here whether it is their turn. */
export function sliceIsOver(): boolean {
  return performance.now() - sliceStart > SLICE_MS;
}

export async function yieldToEventLoop(): Promise<void> {
  await setImmediate();
  sliceStart = performance.now();
}
