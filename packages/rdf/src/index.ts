export type { EventBatch, QuadBatch, StreamEvent } from './batch.ts';
export { type ErrorCode, MoraineError, type Place } from './errors.ts';
export type { ReadOptions, Source } from './read/options.ts';
export { readEvents, readStatic } from './read/read.ts';
export { toNTriples } from './term-text.ts';
export { factory, type Term } from './terms.ts';
