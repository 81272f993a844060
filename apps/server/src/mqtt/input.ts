import { isUtf8 } from 'node:buffer';
import { EventEmitter } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { EventBatch } from '@moraine/rdf';
import { BatchBuilder, literalText, XSD } from '@moraine/rdf/internal';
import type { IPublishPacket, MqttClient } from 'mqtt';
import { countEvents } from '../event-reader.ts';
import { unpack } from '../http/body.ts';
import type { MqttOptions } from '../options.ts';
import type { BridgeNeeds } from './bridge.ts';
import { matchesFilter, streamOfTopic } from './topics.ts';

const REJECTED = 'urn:moraine:rejected';
const RETRY_MS = 250;
const SUBSCRIPTION_REFUSED = 128;

/** Stores the broker's messages. Each is acknowledged only after that, so the broker keeps what a crash would lose. */
export class MqttInput extends EventEmitter<{ stored: [topic: string, events: number] }> {
  readonly #client: MqttClient;
  readonly #options: MqttOptions;
  readonly #needs: BridgeNeeds;
  /** Stands for the open connection. An acknowledgement is good only on the one that brought its message. */
  #connection: object | undefined;
  #isResumed = false;
  #isClosing = false;
  #handling: Promise<void> = Promise.resolve();

  constructor(client: MqttClient, options: MqttOptions, needs: BridgeNeeds) {
    super();
    this.#client = client;
    this.#options = options;
    this.#needs = needs;
    client.on('close', () => {
      this.#connection = undefined;
    });
    client.on('packetreceive', (packet) => {
      if (packet.cmd !== 'connack') return;
      this.#connection = {};
      this.#isResumed = packet.sessionPresent;
    });
    client.on('connect', () => void this.#subscribe());
    client.handleMessage = (packet, done) => {
      const connection = this.#connection;
      // The client hands over a lost connection's remaining messages too. Stored now, they would pass one that was given up.
      const isConnected = (): boolean => connection !== undefined && connection === this.#connection;
      // But one of QoS 0 will not come again.
      const isWanted = (): boolean => (isConnected() || packet.qos === 0) && !this.#isClosing;
      this.#handling = this.#handling.then(async () => {
        const isStored = await this.#store(packet, isWanted);
        done(isStored && isConnected() ? undefined : new Error('left to the broker'));
      });
    };
    client.connect();
  }

  get isConnected(): boolean {
    return this.#client.connected;
  }

  async close(): Promise<void> {
    this.#isClosing = true;
    await this.#handling;
    // A polite end delivers the last acknowledgement, but waits for a broker that may be gone.
    await Promise.race([this.#client.endAsync(!this.#client.connected), setTimeout(1000, undefined, { ref: false })]);
    this.#client.stream?.destroy();
  }

  async #subscribe(): Promise<void> {
    const { log } = this.#needs;
    const filters = this.#options.topics?.map(({ filter }) => filter) ?? [];
    try {
      const grants = await this.#client.subscribeAsync(filters, { qos: 1 });
      const refused = grants.filter(({ qos }) => qos === SUBSCRIPTION_REFUSED).map(({ topic }) => topic);
      if (refused.length > 0) log.error({ filters: refused }, 'the broker refused a subscription');
      else log.info({ filters }, 'subscribed');
    } catch (error) {
      if (!this.#isClosing) log.error({ err: error, filters }, 'could not subscribe');
    }
  }

  /** It tries until it succeeds, or the message is no longer wanted. */
  async #store({ topic, payload, retain }: IPublishPacket, isWanted: () => boolean): Promise<boolean> {
    const { streams, feeds, health, metrics, log } = this.#needs;
    const { resultsTopic } = this.#options;
    // Each subscription brings the retained messages again, which a resumed session has had.
    if ((retain && this.#isResumed) || (resultsTopic && matchesFilter(`${resultsTopic}/+`, topic))) return true;
    if (!isWanted()) return false;
    feeds.noteInput();
    const [stream, batches] = await this.#read(topic, Buffer.from(payload));
    if (batches.length === 0) return true;
    for (let tries = 0; isWanted(); await setTimeout(RETRY_MS)) {
      try {
        await streams.add(stream, batches);
      } catch (error) {
        health.note(error);
        if (tries++ === 0)
          log.warn({ topic, cause: (error as Error).message }, 'a message could not be stored; trying again');
        continue;
      }
      if (stream === REJECTED) return true;
      metrics.eventsStored.inc({ source: 'mqtt' }, countEvents(batches));
      this.emit('stored', topic, countEvents(batches));
      return true;
    }
    return false;
  }

  /** Nobody can be told of a bad message, and refusing it would block those behind it. So it is kept, in a stream of its own. */
  async #read(topic: string, payload: Buffer): Promise<[string, EventBatch[]]> {
    const { reader, limits, metrics, log } = this.#needs;
    const stream = streamOfTopic(topic, this.#options.topics);
    try {
      if (payload.length > limits.maxBody)
        throw new Error(`the message is larger than ${limits.maxBody} bytes (--max-body)`);
      return [stream, await reader.read([await unpack(payload, limits.maxBody)], stream, { addsTimes: true })];
    } catch (error) {
      const cause = (error as Error).message;
      log.warn({ topic, cause, keptIn: REJECTED }, 'a message could not be read');
      metrics.messagesRejected.inc();
      return [REJECTED, [rejection(topic, payload.subarray(0, limits.maxBody), cause)]];
    }
  }
}

function rejection(topic: string, payload: Buffer, cause: string): EventBatch {
  const builder = new BatchBuilder();
  const subject = builder.intern(`<urn:uuid:${crypto.randomUUID()}>`);
  const facts = {
    topic: literalText(topic),
    error: literalText(Buffer.from(cause).toString()),
    payload: isUtf8(payload)
      ? literalText(payload.toString())
      : literalText(payload.toString('base64'), `${XSD}base64Binary`),
  };
  for (const [name, text] of Object.entries(facts))
    builder.addIds(subject, builder.intern(`<urn:moraine:${name}>`), builder.intern(text));
  builder.endEvent(Date.now());
  return builder.toEventBatch();
}
