/** RDF/JS reports writes through event emitters, and passes quads as streams that need not be Node's. */
import { EventEmitter, on } from 'node:events';
import { BATCH_QUADS, BatchBuilder } from '@moraine/rdf/internal';
import type * as RDF from '@rdfjs/types';
import type { PlacedBatch } from './load/bulk-load.ts';

/** Emits "end" or "error". It is also awaitable, which spares the caller both. */
export type Completion = EventEmitter & PromiseLike<void>;

export function asCompletion(start: () => Promise<unknown>): Completion {
  const emitter = new EventEmitter();
  const done = (async () => void (await start()))();
  let isAwaited = false;
  done.then(
    () => emitter.emit('end'),
    (error) => (isAwaited && emitter.listenerCount('error') === 0) || emitter.emit('error', error),
  );
  const then: Promise<void>['then'] = (onDone, onError) => {
    isAwaited = true;
    return done.then(onDone, onError);
  };
  return Object.assign(emitter, { then });
}

/** It listens from the call on, so that nothing is missed while the write waits for its turn. */
export function quadsOfStream(stream: RDF.Stream): AsyncIterable<RDF.Quad> {
  if (Symbol.asyncIterator in stream && 'errored' in stream) {
    // A Node.js stream keeps its data, and its error, until it is read.
    return stream.on('error', () => {}) as unknown as AsyncIterable<RDF.Quad>;
  }
  const events = on(stream, 'data', { close: ['end'] });
  return (async function* () {
    for await (const [quad] of events) yield quad;
  })();
}

export function batchesOfStream(stream: RDF.Stream): AsyncGenerator<PlacedBatch> {
  const quads = quadsOfStream(stream);
  return (async function* () {
    let builder = new BatchBuilder();
    for await (const quad of quads) {
      builder.addQuad(quad);
      if (builder.quadCount < BATCH_QUADS) continue;
      yield { batch: builder.toQuadBatch(), graph: '' };
      builder = new BatchBuilder();
    }
    yield { batch: builder.toQuadBatch(), graph: '' };
  })();
}
