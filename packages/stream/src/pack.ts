/** Checks what users pass in, and packs it into batches. Nothing is packed unless all of it is good. */
import { MoraineError, type StreamEvent } from '@moraine/rdf';
import {
  BATCH_QUADS,
  BatchBuilder,
  EventBatch,
  isEventTime,
  isWritableIri,
  MAX_TIME,
  QuadBatch,
} from '@moraine/rdf/internal';
import type * as RDF from '@rdfjs/types';
import { addTriples, type GraphEvent, triplesOfGraphEvent } from './graph-events.ts';

/** One event, several, or a batch from `readEvents`. */
export type Events = StreamEvent | GraphEvent | readonly (StreamEvent | GraphEvent)[] | EventBatch;
export type AnyIterable<Item> = Iterable<Item> | AsyncIterable<Item>;

const NONE: readonly never[] = [];

export function checkStream(stream: string): void {
  if (typeof stream !== 'string' || stream === '' || !isWritableIri(stream)) {
    throw new MoraineError(
      'INVALID_ARGUMENT',
      `a stream is named by an IRI, without angle brackets; got "${String(stream)}"`,
    );
  }
}

export function checkIterable(items: unknown, what: string): void {
  if (typeof items !== 'object' || !items || !(Symbol.iterator in items || Symbol.asyncIterator in items)) {
    throw new MoraineError('INVALID_ARGUMENT', `${what} must be an iterable or an async iterable`);
  }
}

export function packEvents(events: Events): EventBatch[] {
  if (events instanceof EventBatch) return [events];
  const list: readonly (StreamEvent | GraphEvent)[] = Array.isArray(events) ? events : [events];
  const batches: EventBatch[] = [];
  for (let i = 0; i < list.length; ) {
    const builder = new BatchBuilder();
    try {
      for (; i < list.length && builder.quadCount < BATCH_QUADS; i++) addEvent(builder, list[i]);
    } catch (error) {
      throw numbered(error, `event ${i + 1}`);
    }
    batches.push(builder.finish());
  }
  return batches;
}

export function checkTime(time: number): void {
  if (!isEventTime(time)) {
    throw new MoraineError(
      'INVALID_TIME',
      `the time must be whole milliseconds within ±${MAX_TIME}; got ${String(time)}`,
    );
  }
}

function addEvent(builder: BatchBuilder, event: Partial<StreamEvent> & GraphEvent): void {
  const quadsBefore = builder.quadCount;
  const { quads = NONE, vertices = NONE, edges = NONE } = event ?? {};
  if (Array.isArray(quads) && Array.isArray(vertices) && Array.isArray(edges)) {
    for (const quad of quads) builder.addQuad(quad);
    if (vertices.length + edges.length > 0) addTriples(builder, triplesOfGraphEvent(event));
  }
  if (builder.quadCount === quadsBefore) {
    throw new MoraineError(
      'INVALID_ARGUMENT',
      'an event is { time, quads } or { time, vertices, edges }, and not empty',
    );
  }
  checkTime(event.time);
  builder.endEvent(event.time);
}

export async function packStatic(data: AnyIterable<RDF.Quad | QuadBatch>): Promise<QuadBatch[]> {
  checkIterable(data, 'static data');
  const batches: QuadBatch[] = [];
  const builder = new BatchBuilder();
  for await (const item of data) {
    try {
      if (item instanceof QuadBatch) batches.push(item);
      else builder.addQuad(item);
    } catch (error) {
      throw numbered(error, `quad ${builder.quadCount + 1}`);
    }
  }
  return [...batches, builder.toQuadBatch()];
}

function numbered(error: unknown, item: string): unknown {
  return error instanceof MoraineError ? new MoraineError(error.code, `${item}: ${error.reason}`) : error;
}
