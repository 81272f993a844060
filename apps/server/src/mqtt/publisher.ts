import { once } from 'node:events';
import type { MqttClient } from 'mqtt';
import type { Logger } from 'pino';
import { createClient } from './connect.ts';

const MOST_UNACKNOWLEDGED = 256;

/** Publishes at QoS 1 and in order. While the broker is away, it waits. */
export class Publisher {
  readonly #client: MqttClient;
  /** Message ids have 16 bits, so not all can be under way at once. */
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(client: MqttClient) {
    this.#client = client;
  }

  static async open(url: string, log: Pick<Logger, 'info' | 'warn'>): Promise<Publisher> {
    return new Publisher((await createClient(url, {}, log)).connect());
  }

  get isConnected(): boolean {
    return this.#client.connected;
  }

  /** Resolves when the broker has acknowledged them all. */
  async publish(topic: string, payloads: readonly (string | Buffer)[], signal: AbortSignal): Promise<void> {
    for (let from = 0; from < payloads.length; from += MOST_UNACKNOWLEDGED) {
      const sent = this.#turn.then(() => {
        signal.throwIfAborted();
        const part = payloads.slice(from, from + MOST_UNACKNOWLEDGED);
        return Promise.all(part.map((payload) => this.#client.publishAsync(topic, payload, { qos: 1 })));
      });
      this.#turn = sent.catch(() => {});
      const settled = new AbortController();
      signal.throwIfAborted();
      await Promise.race([sent, once(signal, 'abort', settled)]).finally(() => settled.abort());
      signal.throwIfAborted();
    }
  }

  close(): Promise<void> {
    return this.#client.endAsync(true);
  }
}
