import { existsSync } from 'node:fs';
import { type EventBatch, MoraineError, type QuadBatch, type ReadOptions, readEvents, readStatic } from '@moraine/rdf';
import { sortByTime } from '@moraine/stream/internal';
import { UsageError } from '../exit.ts';
import { say } from '../terminal/messages.ts';
import type { ReadingFlags } from './options.ts';
import { STANDARD_INPUT, type StreamFile } from './stream-arguments.ts';
import type { Tally } from './tally.ts';

/** Call it before a database is opened, so that a typing mistake leaves no new one behind. */
export function checkFiles(files: readonly string[]): void {
  if (files.filter((file) => file === STANDARD_INPUT).length > 1)
    throw new UsageError('standard input can be read only once');
  const missing = files.find((file) => file !== STANDARD_INPUT && !existsSync(file));
  if (missing !== undefined) throw new MoraineError('UNREADABLE_FILE', 'there is no such file', { file: missing });
}

export function readOptionsOf(flags: Omit<ReadingFlags, 'stream'>, onSkip: (error: MoraineError) => void): ReadOptions {
  const { timeColumn, timeFormat, timezone, decimalMark, vocab, skipErrors } = flags;
  const onWarning = (message: string): void => say(`warning: ${message}`);
  return { timeColumn, timeFormat, timezone, decimalMark, vocab, onError: skipErrors ? onSkip : undefined, onWarning };
}

/** Reads a command's files as its flags say, and counts what it reads. */
export class FileReader {
  readonly #options: ReadOptions;
  readonly #tally: Tally;
  readonly #signal: AbortSignal;
  readonly #sorts: boolean;

  constructor(flags: ReadingFlags, tally: Tally, signal: AbortSignal, predicates?: readonly string[]) {
    this.#options = { ...readOptionsOf(flags, (error) => tally.skip(error)), predicates, signal };
    this.#tally = tally;
    this.#signal = signal;
    this.#sorts = flags.sort ?? false;
  }

  events({ stream, file }: StreamFile): AsyncIterable<EventBatch> {
    const options = { ...this.#optionsFor(file), scope: stream, onProgress: this.#tally.trackFile() };
    const batches = this.#tally.count(readEvents(sourceOf(file), options), this.#signal);
    return this.#sorts ? sortByTime(batches, this.#signal) : batches;
  }

  async *staticData(files: readonly string[]): AsyncGenerator<QuadBatch> {
    for (const file of files) yield* readStatic(sourceOf(file), this.#optionsFor(file));
  }

  #optionsFor(file: string): ReadOptions {
    return { ...this.#options, name: file === STANDARD_INPUT ? 'standard input' : file };
  }
}

function sourceOf(file: string): string | AsyncIterable<Uint8Array> {
  return file === STANDARD_INPUT ? process.stdin : file;
}
