import { setMaxListeners } from 'node:events';
import { checkStream, type StreamService } from '@moraine/stream/internal';
import type { Logger } from 'pino';
import type { EventReader } from '../event-reader.ts';
import { HttpError } from '../http/errors.ts';
import { isLoopback } from '../http/guard.ts';
import type { Health } from '../operations/health.ts';
import type { Metrics } from '../operations/metrics.ts';
import type { ServerState } from '../operations/state.ts';
import type { Limits, MqttOptions } from '../options.ts';
import type { Feeds } from '../results/feeds.ts';
import { brokerOf, createClient } from './connect.ts';
import { MqttInput } from './input.ts';
import { Publisher } from './publisher.ts';
import { publishResults } from './results.ts';
import { checkTopic, matchesFilter } from './topics.ts';

export interface BridgeNeeds {
  readonly streams: StreamService;
  readonly reader: EventReader;
  readonly feeds: Feeds;
  readonly state: ServerState;
  readonly health: Health;
  readonly metrics: Metrics;
  readonly limits: Limits;
  readonly log: Logger;
}

/** The one broker that the operator named. It has two connections, so that a message being stored holds up no publishing. */
export class MqttBridge {
  readonly options: MqttOptions;
  readonly publisher: Publisher;
  readonly input: MqttInput | undefined;
  readonly #stop = new AbortController();
  readonly #publishing: Promise<void> | undefined;

  private constructor(options: MqttOptions, publisher: Publisher, input: MqttInput | undefined, needs: BridgeNeeds) {
    this.options = options;
    this.publisher = publisher;
    this.input = input;
    const { signal } = this.#stop;
    setMaxListeners(0, signal);
    if (options.resultsTopic) this.#publishing = publishResults(publisher, options.resultsTopic, needs, signal);
  }

  static async open(options: MqttOptions, needs: BridgeNeeds): Promise<MqttBridge> {
    const { url, topics = [], resultsTopic, clientId = `moraine-${needs.state.id}` } = options;
    for (const { filter, stream } of topics) {
      checkTopic(filter, { isFilter: true });
      if (stream !== undefined) checkStream(stream);
    }
    if (resultsTopic !== undefined) checkTopic(resultsTopic);
    const client =
      topics.length > 0 && (await createClient(url, { clientId, clean: false, resubscribe: false }, needs.log));
    const publisher = await Publisher.open(url, needs.log);
    return new MqttBridge(options, publisher, client ? new MqttInput(client, options, needs) : undefined, needs);
  }

  get isConnected(): boolean {
    return this.publisher.isConnected && (this.input?.isConnected ?? true);
  }

  subscribesTo(topic: string): boolean {
    return this.options.topics?.some(({ filter }) => matchesFilter(filter, topic)) ?? false;
  }

  /** What a request says is only compared. Nothing ever connects to it. */
  checkIsNamedBy({ host, port }: { host?: string; port?: number }): void {
    const own = brokerOf(this.options.url);
    const isHost =
      host === undefined || host.toLowerCase() === own.host.toLowerCase() || (isLoopback(host) && isLoopback(own.host));
    if (!isHost || (port ?? own.port) !== own.port)
      throw new HttpError(403, `this server uses only the broker of --mqtt, at ${own.host}:${own.port}`);
  }

  async close(): Promise<void> {
    this.#stop.abort();
    await Promise.all([this.input?.close(), this.#publishing]);
    await this.publisher.close();
  }
}
