import type { EventBatch } from '@moraine/rdf';
import { checkStream, readMaybeUntimed, replay, type StreamService } from '@moraine/stream/internal';
import type { Logger } from 'pino';
import type { EventReader } from '../event-reader.ts';
import { HttpError } from '../http/errors.ts';
import type { MqttBridge } from '../mqtt/bridge.ts';
import { checkTopic, streamOfTopic } from '../mqtt/topics.ts';
import type { Health } from '../operations/health.ts';
import type { Metrics } from '../operations/metrics.ts';
import type { ReplayFolder } from './folder.ts';
import { type Sink, toBroker, toStorage } from './sinks.ts';

export interface ReplayRequest {
  readonly file: string;
  readonly topic: string;
  readonly stream?: string;
  /** Without one, the events are only stored. */
  readonly broker?: { host?: string; port?: number };
  readonly rate: number;
  readonly loop: boolean;
  readonly addsTimes: boolean;
}

interface Needs {
  readonly folder: ReplayFolder | undefined;
  readonly mqtt: MqttBridge | undefined;
  readonly streams: StreamService;
  readonly reader: EventReader;
  readonly health: Health;
  readonly metrics: Metrics;
  readonly log: Logger;
}

const NO_EVENTS = { events_read: 0, events_published: 0, events_stored: 0, publish_errors: 0, storage_errors: 0 };

/** Runs one replay at a time, and keeps the counts of the last. */
export class Replayer {
  readonly #needs: Needs;
  #counts = { ...NO_EVENTS };
  #error: string | undefined;
  #started = 0;
  #ended = 0;
  #stop: AbortController | undefined;
  #done: Promise<void> = Promise.resolve();
  /** A topic whose events are stored when they come back from the broker. */
  #echoedTopic: string | undefined;

  constructor(needs: Needs) {
    this.#needs = needs;
    needs.mqtt?.input?.on('stored', (topic, events) => {
      if (topic !== this.#echoedTopic) return;
      this.#counts.events_stored = Math.min(this.#counts.events_read, this.#counts.events_stored + events);
    });
  }

  status(): typeof NO_EVENTS & {
    is_running: boolean;
    events_per_second: number;
    elapsed_seconds: number;
    error?: string;
  } {
    const seconds = ((this.#stop ? performance.now() : this.#ended) - this.#started) / 1000;
    return {
      is_running: this.#stop !== undefined,
      ...this.#counts,
      events_per_second: seconds > 0 ? this.#counts.events_read / seconds : 0,
      elapsed_seconds: seconds,
      error: this.#error,
    };
  }

  /** Resolves once the file's first events have been read, so that a wrong file is refused. */
  async start(request: ReplayRequest): Promise<void> {
    const { folder, mqtt, reader } = this.#needs;
    const { file, topic, broker, rate, loop, addsTimes } = request;
    if (this.#stop) throw new HttpError(400, 'a replay is running already');
    if (!folder) throw new HttpError(403, 'this server replays no files; start it with --replay-dir DIR');
    if (broker && !mqtt) throw new HttpError(403, 'this server has no broker; start it with --mqtt URL');
    if (broker) mqtt?.checkIsNamedBy(broker);
    if (broker) checkTopic(topic);
    const stream = request.stream ?? streamOfTopic(topic, mqtt?.options.topics);
    checkStream(stream);

    const stop = new AbortController();
    const { signal } = stop;
    async function* read(from: ReplayFolder): ReturnType<typeof readMaybeUntimed> {
      const path = await from.find(file);
      yield* readMaybeUntimed(() => path, { ...(await reader.optionsFor(stream)), name: file, signal }, addsTimes);
    }
    const batches = replay(() => read(folder), { rate, loop, signal });
    const first = batches.next();
    [this.#stop, this.#counts, this.#error, this.#started] = [stop, { ...NO_EVENTS }, undefined, performance.now()];
    this.#done = this.#run(first, batches, this.#sinksFor(request, stream), signal);
    await first.catch(async (error) => {
      await this.#done;
      throw signal.aborted ? new HttpError(400, 'the replay was stopped') : error;
    });
  }

  async close(): Promise<void> {
    this.#stop?.abort();
    await this.#done;
  }

  #sinksFor({ topic, broker }: ReplayRequest, stream: string): Sink[] {
    const { mqtt, streams, metrics } = this.#needs;
    const counts = this.#counts;
    const counted =
      (sink: Sink, done: keyof typeof counts, failed: keyof typeof counts): Sink =>
      async (batch, signal) => {
        await sink(batch, signal).catch((error) => {
          if (!signal.aborted) counts[failed] += batch.eventCount;
          throw error;
        });
        counts[done] += batch.eventCount;
        if (done === 'events_stored') metrics.eventsStored.inc({ source: 'replay' }, batch.eventCount);
      };
    const storing = counted(toStorage(streams, stream), 'events_stored', 'storage_errors');
    this.#echoedTopic = broker && mqtt?.subscribesTo(topic) ? topic : undefined;
    if (!broker || !mqtt) return [storing];
    const publishing = counted(toBroker(mqtt.publisher, topic), 'events_published', 'publish_errors');
    return this.#echoedTopic ? [publishing] : [storing, publishing];
  }

  async #run(
    first: Promise<IteratorResult<EventBatch>>,
    rest: AsyncGenerator<EventBatch>,
    sinks: readonly Sink[],
    signal: AbortSignal,
  ): Promise<void> {
    const { health, log } = this.#needs;
    try {
      for (let next = await first; !next.done; next = await rest.next()) {
        this.#counts.events_read += next.value.eventCount;
        for (const sink of sinks) await sink(next.value, signal);
      }
    } catch (error) {
      health.note(error);
      if (!signal.aborted) this.#error = (error as Error).message;
    }
    await rest.return(undefined);
    [this.#stop, this.#ended] = [undefined, performance.now()];
    log[this.#error ? 'warn' : 'info'](this.status(), 'the replay has ended');
  }
}
