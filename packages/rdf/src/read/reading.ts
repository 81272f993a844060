import { BATCH_QUADS, BatchBuilder } from '../batch-builder.ts';
import { describePlace, type ErrorCode, MoraineError } from '../errors.ts';
import { EXPANSION_FAULT, MAX_EXPANDED_LENGTH } from './limits.ts';
import type { ReadOptions } from './options.ts';

/** A batch ends early when its terms take about this much. */
const BATCH_BYTES = 4 * 1024 * 1024;

/** What every format implements. It adds what it reads to its `Reading`. */
export interface Parser {
  /** Takes valid UTF-8, cut between any two characters. The bytes are only lent. */
  push(chunk: Buffer): void;
  /** The source has fallen silent for now. */
  pause?(): void;
  end(): void;
}

/** One read in progress: its options, and where its batches, faults and warnings go. */
export class Reading {
  readonly options: ReadOptions;
  readonly file: string | undefined;
  /** Whether events are read, not static data. */
  readonly timed: boolean;
  /** The batch being filled. Its ids hold until the record ends. */
  builder = new BatchBuilder();
  readonly fullBatches: BatchBuilder[] = [];
  #batchBytes = 0;
  readonly #warnedTopics = new Set<string>();

  constructor(file: string | undefined, timed: boolean, options: ReadOptions) {
    this.file = file;
    this.timed = timed;
    this.options = options;
  }

  /** Follows the quads of a line or row of about `bytes` bytes. Static data has no use for `time`. */
  endRecord(bytes: number, time = 0): void {
    if (this.timed) this.builder.endEvent(time);
    this.countBytes(bytes);
  }

  /** Adds a quad of static data by the texts of its terms. */
  addQuad(subject: string, predicate: string, object: string, graph = ''): void {
    const { builder } = this;
    builder.addIds(
      builder.intern(subject),
      builder.intern(predicate),
      builder.intern(object),
      graph ? builder.intern(graph) : 0,
    );
    this.endStatement();
  }

  /** Follows a quad of a format whose terms may be far longer than what was written for them. */
  endStatement(): void {
    if (this.builder.quadCount < BATCH_QUADS && this.builder.textLength < BATCH_BYTES) return;
    this.endBatch();
    const waiting = this.fullBatches.reduce((sum, { textLength }) => sum + textLength, 0);
    if (waiting > MAX_EXPANDED_LENGTH) throw new MoraineError('LIMIT_EXCEEDED', EXPANSION_FAULT);
  }

  /** Counts input that may have left terms in the batch, and ends a batch that is full. */
  countBytes(bytes: number): void {
    this.#batchBytes += bytes;
    if (this.builder.quadCount >= BATCH_QUADS || this.#batchBytes >= BATCH_BYTES) this.endBatch();
  }

  endBatch(): void {
    if (this.builder.quadCount > 0) this.fullBatches.push(this.builder);
    this.builder = new BatchBuilder();
    this.#batchBytes = 0;
  }

  error(code: ErrorCode, reason: string, line?: number, column?: number): MoraineError {
    return new MoraineError(code, reason, { file: this.file, line, column });
  }

  /** Reports a fault that spoils only the record at `line`. It returns if reading may go on. */
  reject(fault: unknown, line: number): void {
    if (!(fault instanceof MoraineError)) throw fault;
    const error = this.error(fault.code, fault.reason, line, fault.place.column);
    // An ambiguity is a property of the file: skipping the rows that show it would drop good data.
    if (!this.options.onError || error.code === 'AMBIGUOUS_INPUT') throw error;
    this.options.onError(error);
  }

  /** Warns once per topic. */
  warn(topic: string, message: string, line?: number): void {
    if (this.#warnedTopics.has(topic)) return;
    this.#warnedTopics.add(topic);
    const where = describePlace({ file: this.file, line });
    this.options.onWarning?.(where ? `${where}: ${message}` : message);
  }
}
