import { existsSync } from 'node:fs';
import { MoraineError, type QuadBatch, type ReadOptions, readEvents, readStatic } from '@moraine/rdf';
import type { ContinuousQuery, EventSource, StreamEngine } from '@moraine/stream';
import { UsageError } from '../exit.ts';
import { say } from '../terminal/messages.ts';
import type { RunOptions } from './options.ts';
import { parseStreamArgument, STANDARD_INPUT, type StreamFile } from './stream-arguments.ts';
import type { Tally } from './tally.ts';

/** Where a run's data comes from. The constructor checks all that it can before a database is opened or made. */
export class Inputs {
  readonly #options: RunOptions;
  readonly #predicates: readonly string[];
  readonly #streamFiles: StreamFile[];
  /** The query's streams that no file feeds. They are read from the database. */
  readonly #storedStreams: string[];

  constructor({ streams, predicates }: ContinuousQuery, options: RunOptions) {
    this.#options = options;
    this.#predicates = predicates;
    this.#streamFiles = (options.stream ?? []).map((argument) => parseStreamArgument(argument, streams));
    this.#storedStreams = streams.filter((stream) => !this.#streamFiles.some((file) => file.stream === stream));

    const [unfed] = this.#storedStreams;
    if (unfed && options.db === undefined) throw new UsageError(`the query reads ${unfed}: add --stream ${unfed}=FILE`);
    if (unfed && !existsSync(options.db as string)) {
      throw new MoraineError('UNREADABLE_FILE', `there is no database to read ${unfed} from`, { file: options.db });
    }
    const files = [...this.#streamFiles.map(({ file }) => file), ...(options.static ?? [])];
    if (files.filter((file) => file === STANDARD_INPUT).length > 1)
      throw new UsageError('standard input can be read only once');
    const missing = files.find((file) => file !== STANDARD_INPUT && !existsSync(file));
    if (missing !== undefined) throw new MoraineError('UNREADABLE_FILE', 'there is no such file', { file: missing });
  }

  async *staticData(tally: Tally, signal: AbortSignal): AsyncGenerator<QuadBatch> {
    for (const file of this.#options.static ?? [])
      yield* readStatic(sourceOf(file), this.#readOptions(file, tally, signal));
  }

  async eventSources(engine: StreamEngine, tally: Tally, signal: AbortSignal): Promise<EventSource[]> {
    const stored = (await engine.storedStreams()).map(({ stream }) => stream);
    const absent = this.#storedStreams.find((stream) => !stored.includes(stream));
    if (absent) {
      const holds = stored.length > 0 ? `it holds ${stored.join(', ')}` : 'it holds no events';
      throw new UsageError(
        `the query reads ${absent}, which is not in the database (${holds}): add --stream ${absent}=FILE`,
      );
    }
    const fromFiles = this.#streamFiles.map(({ stream, file }) => {
      const options = { ...this.#readOptions(file, tally, signal), scope: stream, onProgress: tally.trackFile() };
      return { stream, events: tally.count(readEvents(sourceOf(file), options), signal) };
    });
    const fromLog = this.#storedStreams.map((stream) => ({
      stream,
      events: tally.count(engine.storedEvents(stream), signal),
      store: false,
    }));
    return [...fromFiles, ...fromLog];
  }

  #readOptions(file: string, tally: Tally, signal: AbortSignal): ReadOptions {
    const { timeColumn, timeFormat, timezone, vocab, skipErrors } = this.#options;
    return {
      name: file === STANDARD_INPUT ? 'standard input' : file,
      timeColumn,
      timeFormat,
      timezone,
      vocab,
      predicates: this.#predicates,
      onError: skipErrors ? (error) => tally.skip(error) : undefined,
      onWarning: (message) => say(`warning: ${message}`),
      signal,
    };
  }
}

function sourceOf(file: string): string | AsyncIterable<Uint8Array> {
  return file === STANDARD_INPUT ? process.stdin : file;
}
