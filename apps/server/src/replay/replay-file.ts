import { type ReadOptions, readEvents } from '@moraine/rdf';
import { StreamEngine } from '@moraine/stream';
import { checkStream, readMaybeUntimed, replay, sortByTime } from '@moraine/stream/internal';
import { Publisher } from '../mqtt/publisher.ts';
import { checkTopic } from '../mqtt/topics.ts';
import { type Sink, toBroker, toServer } from './sinks.ts';

export type ReplayTarget =
  | { readonly db: string; readonly stream: string }
  | { readonly server: string; readonly stream: string; readonly token?: string }
  | { readonly mqtt: string; readonly topic: string };

interface Options extends ReadOptions {
  readonly rate: number;
  readonly loop: boolean;
  readonly sort: boolean;
  readonly addsTimes: boolean;
  readonly signal: AbortSignal;
  /** Told of the events that have arrived. */
  onSent(events: number): void;
}

/** What `moraine replay` does. */
export async function replayFile(path: string, target: ReplayTarget, options: Options): Promise<void> {
  const { rate, loop, sort, addsTimes, onSent, ...reading } = options;
  const { signal, onWarning } = reading;
  const scope = 'topic' in target ? target.topic : target.stream;
  if ('topic' in target) checkTopic(scope);
  else checkStream(scope);
  const [sink, close] = await openSink(target, onWarning);
  try {
    async function* read(): ReturnType<typeof readMaybeUntimed> {
      if (!sort) return yield* readMaybeUntimed(() => path, { ...reading, scope }, addsTimes);
      for await (const batch of sortByTime(readEvents(path, { ...reading, scope }), signal))
        yield { batch, isTimed: true };
    }
    for await (const batch of replay(read, { rate, loop, signal })) {
      await sink(batch, signal);
      onSent(batch.eventCount);
    }
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    await close?.();
  }
}

async function openSink(
  target: ReplayTarget,
  warn?: (message: string) => void,
): Promise<[Sink, (() => Promise<void>)?]> {
  if ('server' in target) return [toServer(target.server, target.stream, target.token)];
  if ('db' in target) {
    const engine = await StreamEngine.open(target.db, { resume: false });
    return [(batch) => engine.add(target.stream, batch), () => engine.close()];
  }
  const log = {
    info() {},
    warn: ({ cause }: { cause?: string }, message?: string) => warn?.(cause ? `${message} (${cause})` : `${message}`),
  };
  const publisher = await Publisher.open(target.mqtt, log);
  return [toBroker(publisher, target.topic), () => publisher.close()];
}
