export type { EventBatch, QuadBatch, StreamEvent } from './batch.ts';
export { type ErrorCode, MoraineError, type Place } from './errors.ts';
export { toNTriples } from './term-text.ts';
export { factory, type Term } from './terms.ts';
