import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { MoraineError } from '@moraine/rdf';
import {
  JetStreamApiCodes,
  JetStreamApiError,
  type JetStreamClient,
  type JetStreamManager,
  jetstream,
  jetstreamManager,
  type MsgRequest,
  type StreamState,
} from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/transport-node';

const REQUEST_TIMEOUT = 2500;
/** An election in JetStream takes up to 9 s, and there may be several. */
const PATIENCE = 30_000;
/** For the headers of a message. */
const HEADROOM = 1024;
const LARGEST_MESSAGE = 512 * 1024;
/** The stream is not there, or has no leader, for now. */
const PASSING_CODES = [10_008, 10_009, 10_059, 10_118];

export interface Message {
  readonly subject: string;
  readonly sequence: number;
  /** By JetStream's clock, in milliseconds. */
  readonly time: number;
  readonly data: Buffer;
}

/** The subject's last message was not the expected one: someone else has written. */
export class Conflict extends Error {}

function isPassing(error: unknown): boolean {
  if (error instanceof JetStreamApiError) return PASSING_CODES.includes(error.code);
  return !(error instanceof MoraineError || error instanceof Conflict);
}

/**
 * JetStream's calls, each repeated until it has an answer. Messages are read one by one by their sequence, and
 * never through a consumer: so a reader's position is all its state, and a change of leader loses none.
 */
export class Broker {
  readonly connection: NatsConnection;
  readonly client: JetStreamClient;
  readonly manager: JetStreamManager;
  readonly closed: AbortSignal;
  readonly #closing = new AbortController();

  private constructor(connection: NatsConnection, manager: JetStreamManager) {
    this.connection = connection;
    this.client = jetstream(connection, { timeout: REQUEST_TIMEOUT });
    this.manager = manager;
    this.closed = this.#closing.signal;
    setMaxListeners(0, this.closed);
  }

  static async on(connection: NatsConnection): Promise<Broker> {
    return new Broker(connection, await jetstreamManager(connection, { timeout: REQUEST_TIMEOUT, checkAPI: false }));
  }

  /** The most bytes that one message should hold. */
  get messageBytes(): number {
    return Math.min(LARGEST_MESSAGE, (this.connection.info?.max_payload ?? LARGEST_MESSAGE) - HEADROOM);
  }

  /** Only for calls that may take effect twice, or that JetStream tells apart. */
  async patiently<Result>(call: () => Promise<Result>): Promise<Result> {
    const deadline = performance.now() + PATIENCE;
    for (let attempt = 1; ; attempt++) {
      this.closed.throwIfAborted();
      try {
        return await call();
      } catch (error) {
        if (error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamWrongLastSequence)
          throw new Conflict(error.message);
        const isLost = !isPassing(error) || (attempt > 1 && performance.now() > deadline);
        if (isLost && (error instanceof MoraineError || error instanceof Conflict)) throw error;
        if (isLost) {
          const reason = `JetStream ${isPassing(error) ? 'does not answer' : 'refuses'}: ${(error as Error).message}`;
          throw new MoraineError('UNAVAILABLE', reason, {}, { cause: error });
        }
        await sleep(Math.min(500, 50 * attempt), undefined, { signal: this.closed }).catch(() => {});
      }
    }
  }

  /** Stores a message once, and gives its sequence. With `after`, only if that is still the subject's last one. */
  async publish(subject: string, data: Uint8Array, how: { id?: string; after?: number } = {}): Promise<number> {
    const options = { msgID: how.id ?? randomUUID(), expect: { lastSubjectSequence: how.after } };
    return (await this.patiently(() => this.client.publish(subject, data, options))).seq;
  }

  /** A message that is known to have been stored. */
  at(stream: string, sequence: number): Promise<Message> {
    return this.patiently(async () => {
      const message = await this.#get(stream, { seq: sequence });
      if (message) return message;
      // A new leader may not have come so far yet.
      const { last_seq } = (await this.manager.streams.info(stream)).state;
      const again = last_seq >= sequence && (await this.#get(stream, { seq: sequence }));
      if (again === false) throw new Error(`the stream ${stream} ends before message ${sequence}`);
      if (!again) throw new MoraineError('CORRUPTION', `message ${sequence} is gone from the stream ${stream}`);
      return again;
    });
  }

  /** The first message on a subject from a sequence on. */
  next(stream: string, subject: string, from: number): Promise<Message | undefined> {
    return this.patiently(() => this.#get(stream, { seq: Math.max(1, from), next_by_subj: subject } as MsgRequest));
  }

  last(stream: string, subject: string): Promise<Message | undefined> {
    return this.patiently(() => this.#get(stream, { last_by_subj: subject }));
  }

  /** A sequence that parts the subject's messages up to `last` that are early from those that are not. */
  async seek(stream: string, subject: string, last: number, isEarly: (message: Message) => boolean): Promise<number> {
    let [low, high] = [1, last + 1];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      const message = await this.next(stream, subject, middle);
      if (message && message.sequence <= last && isEarly(message)) low = message.sequence + 1;
      else high = middle;
    }
    return low;
  }

  /** With `subjects`, it also counts the messages of each subject that matches. */
  async state(stream: string, subjects?: string): Promise<StreamState> {
    const filter = subjects ? { subjects_filter: subjects } : undefined;
    return (await this.patiently(() => this.manager.streams.info(stream, filter))).state;
  }

  /** Drops a subject's messages before a sequence. */
  async purge(stream: string, subject: string, before: number): Promise<void> {
    // A purge is replicated even if it drops nothing, and one without a sequence above 1 would drop all.
    const first = await this.next(stream, subject, 1);
    if (!first || first.sequence >= before) return;
    const filter = subject === '>' ? {} : { filter: subject };
    await this.patiently(() => this.manager.streams.purge(stream, { ...filter, seq: before }));
  }

  async close(): Promise<void> {
    this.#closing.abort(new MoraineError('CLOSED', 'this node has left the cluster'));
    await this.connection.close();
  }

  async #get(stream: string, request: MsgRequest): Promise<Message | undefined> {
    const stored = await this.manager.streams.getMessage(stream, request);
    if (!stored) return undefined;
    const { buffer, byteOffset, byteLength } = stored.data;
    const data = Buffer.from(buffer, byteOffset, byteLength);
    return { subject: stored.subject, sequence: stored.seq, time: Date.parse(stored.timestamp), data };
  }
}
