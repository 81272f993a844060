/** What goes between a reading thread and its owner. */
import { EventBatch } from '../../batch.ts';
import { type ErrorCode, MoraineError, type Place } from '../../errors.ts';
import { TermList } from '../../term-list.ts';
import type { ReadOptions } from '../options.ts';

export type Callback = 'onError' | 'onWarning' | 'onProgress';

export interface Task {
  readonly path: string;
  readonly options: Omit<ReadOptions, Callback | 'signal'>;
  readonly callbacks: readonly Callback[];
  /** One shared number: how many more parcels the thread may send. */
  readonly credit: Int32Array;
}

type PlainBatch = Pick<EventBatch, 'ids' | 'times' | 'starts'> & { bytes: Uint8Array; ends: Int32Array };

/** An error of another class has no code, and is cloned as well as it can be. */
type PlainError = { code: ErrorCode; reason: string; place: Place; cause: unknown } | { other: unknown };

export type Message =
  | { readonly type: 'batch'; readonly batch: PlainBatch }
  | { readonly type: 'skip' | 'failure'; readonly error: PlainError }
  | { readonly type: 'warning'; readonly text: string }
  | { readonly type: 'progress'; readonly read: number; readonly total: number | undefined }
  | { readonly type: 'end' };

/** Messages in their order, up to one that is a batch or the last. */
export type Parcel = readonly Message[];

/** With the buffers that can move to the other thread. Small ones are parts of a pool, and must be copied. */
export function toPlainBatch({ termList, ids, times, starts }: EventBatch): [PlainBatch, ArrayBuffer[]] {
  const batch = { bytes: termList.bytes, ends: termList.ends, ids, times, starts };
  const whole = Object.values(batch).filter(({ buffer, byteLength }) => buffer.byteLength === byteLength);
  return [batch, whole.map(({ buffer }) => buffer as ArrayBuffer)];
}

export function fromPlainBatch({ bytes, ends, ids, times, starts }: PlainBatch): EventBatch {
  const terms = new TermList(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), ends);
  return new EventBatch(terms, ids, times, starts);
}

export function toPlainError(error: unknown): PlainError {
  if (!(error instanceof MoraineError)) return { other: error };
  return { code: error.code, reason: error.reason, place: error.place, cause: error.cause };
}

export function fromPlainError(error: PlainError): unknown {
  if ('other' in error) return error.other;
  const { code, reason, place, cause } = error;
  return new MoraineError(code, reason, place, cause === undefined ? undefined : { cause });
}
