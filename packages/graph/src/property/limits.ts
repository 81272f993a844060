import { getHeapStatistics } from 'node:v8';
import { MoraineError } from '@moraine/rdf';
import { sliceIsOver, yieldToEventLoop } from '@moraine/sparql';

const BYTES_PER_HELD_ITEM = 1024;
/** Follows the heap's size, and stays below the 2^24 entries of a Map. */
const MAX_HELD = Math.min(16_000_000, Math.floor(getHeapStatistics().heap_size_limit / BYTES_PER_HELD_ITEM));

/** Refuses what would otherwise end the process by filling the heap. */
export function checkHeld(count: number, holder: string, remedy: string): void {
  if (count <= MAX_HELD) return;
  const reason = `${holder} would hold more than ${MAX_HELD} items in memory`;
  throw new MoraineError('MEMORY_LIMIT', `${reason}; ${remedy}, or raise --max-old-space-size`);
}

export interface Abortable {
  signal?: AbortSignal;
}

/** Long work awaits this between its chunks, so that timers, I/O and an abort get their turn. */
export async function pause(signal?: AbortSignal): Promise<void> {
  if (sliceIsOver()) await yieldToEventLoop();
  signal?.throwIfAborted();
}
