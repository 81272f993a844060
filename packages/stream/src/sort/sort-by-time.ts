import type { EventBatch } from '@moraine/rdf';
import { BATCH_QUADS, BatchBuilder } from '@moraine/rdf/internal';
import { sliceIsOver, yieldToEventLoop } from '@moraine/sparql';
import { RunFile } from './run-file.ts';

/** What bounds a sort's memory. Tests make these small, to reach every stage with little data. */
export interface SortSizes {
  /** Of the events that are sorted in memory at a time. */
  readonly runBytes: number;
  /** How many runs are merged at once. */
  readonly fanIn: number;
}

const SIZES: SortSizes = { runBytes: 24 * 2 ** 20, fanIn: 32 };
const BYTES_PER_TERM = 32;
const BYTES_PER_EVENT = 48;
/** A merge holds a batch of each run, so long terms end one early. */
const BATCH_TEXT_LENGTH = 512 * 1024;

interface Run {
  readonly file: RunFile;
  /** How many merges its events have been through. */
  readonly level: number;
}

interface Cursor {
  readonly rest: AsyncGenerator<EventBatch, void>;
  batch: EventBatch;
  at: number;
}

/** All the events by time, and in a tie as they came. What does not fit in memory goes through temporary files. */
export async function* sortByTime(
  batches: AsyncIterable<EventBatch>,
  signal?: AbortSignal,
  { runBytes, fanIn }: SortSizes = SIZES,
): AsyncGenerator<EventBatch, void> {
  // In the order of the input, and only neighbours are merged: that keeps ties in order.
  const runs: Run[] = [];
  async function addRun(sorted: AsyncIterable<EventBatch>, level: number): Promise<void> {
    const file = await RunFile.create();
    runs.push({ file, level });
    for await (const batch of sorted) {
      signal?.throwIfAborted();
      await file.append(batch);
    }
    if (level > 0) for (const merged of runs.splice(-1 - fanIn, fanIn)) await merged.file.close();
    if (runs.at(-fanIn)?.level === level) await addRun(merge(runs.slice(-fanIn).map(batchesOf)), level + 1);
  }

  try {
    const held: EventBatch[] = [];
    let heldBytes = 0;
    for await (const batch of batches) {
      held.push(batch);
      heldBytes += bytesOf(batch);
      if (heldBytes < runBytes) continue;
      await addRun(sortInMemory(held.splice(0)), 0);
      heldBytes = 0;
    }
    const last = sortInMemory(held.splice(0));
    for await (const batch of runs.length > 0 ? merge([...runs.map(batchesOf), last]) : last) {
      signal?.throwIfAborted();
      yield batch;
    }
  } finally {
    await Promise.all(runs.map(({ file }) => file.close()));
  }
}

function batchesOf({ file }: Run): AsyncGenerator<EventBatch, void> {
  return file.batches();
}

function bytesOf({ terms, ids, eventCount }: EventBatch): number {
  return terms.reduce((sum, term) => sum + BYTES_PER_TERM + term.length, ids.byteLength + BYTES_PER_EVENT * eventCount);
}

function isFull({ quadCount, textLength }: BatchBuilder): boolean {
  return quadCount >= BATCH_QUADS || textLength >= BATCH_TEXT_LENGTH;
}

async function* sortInMemory(batches: readonly EventBatch[]): AsyncGenerator<EventBatch, void> {
  const events = batches.flatMap((batch) => Array.from(batch.times, (time, at) => ({ time, batch, at })));
  let builder = new BatchBuilder();
  for (const { batch, at } of events.sort((a, b) => a.time - b.time)) {
    builder.copyEvent(batch, at);
    if (!isFull(builder)) continue;
    yield builder.toEventBatch();
    builder = new BatchBuilder();
    if (sliceIsOver()) await yieldToEventLoop();
  }
  if (builder.eventCount > 0) yield builder.toEventBatch();
}

/** In a tie, the run that is listed first goes first. */
async function* merge(runs: readonly AsyncGenerator<EventBatch, void>[]): AsyncGenerator<EventBatch, void> {
  const cursors: Cursor[] = [];
  for (const rest of runs) {
    const { value: batch } = await rest.next();
    if (batch) cursors.push({ rest, batch, at: 0 });
  }
  let builder = new BatchBuilder();
  while (cursors.length > 0) {
    let earliest = cursors[0];
    for (const cursor of cursors)
      if (cursor.batch.times[cursor.at] < earliest.batch.times[earliest.at]) earliest = cursor;
    builder.copyEvent(earliest.batch, earliest.at++);
    if (earliest.at === earliest.batch.eventCount) {
      const { value: batch } = await earliest.rest.next();
      if (batch) Object.assign(earliest, { batch, at: 0 });
      else cursors.splice(cursors.indexOf(earliest), 1);
    }
    if (!isFull(builder) && cursors.length > 0) continue;
    yield builder.toEventBatch();
    builder = new BatchBuilder();
  }
}
