import { type Blob, getBlob, pack, putBlob, unpack } from './blobs.ts';
import type { Broker, Message } from './broker.ts';
import type { Address } from './names.ts';

export interface Link<State> {
  /** Of the assignment under which it was written. */
  readonly epoch: number;
  /** The sequence of the link that it was appended to. */
  readonly previous: number;
  readonly state: State;
  /** In the link itself if it fits. */
  readonly output?: Buffer | Blob;
  readonly sequence: number;
}

/** The task has gone to a later owner. */
export class Superseded extends Error {}

/**
 * A task's output, on one subject. Each link holds new output and the state that follows it, so the two cannot part.
 * JetStream stores a link only if the one that its writer knows is still the last: that is the fence.
 */
export class Chain<State, Output> {
  readonly address: Address;
  readonly overflow: Address;
  readonly #broker: Broker;
  #tip = { epoch: 0, sequence: 0 };

  constructor(broker: Broker, address: Address) {
    this.address = address;
    this.overflow = { stream: address.stream, subject: `${address.subject}.overflow` };
    this.#broker = broker;
  }

  /** The sequence of the last link that this writer knows. */
  get tip(): number {
    return this.#tip.sequence;
  }

  async last(): Promise<Link<State> | undefined> {
    const message = await this.#broker.last(this.address.stream, this.address.subject);
    return message && linkOf(message);
  }

  async after(sequence: number): Promise<Link<State> | undefined> {
    const message = await this.#broker.next(this.address.stream, this.address.subject, sequence + 1);
    return message && linkOf(message);
  }

  /** The sequence after which the first link that is not early follows. */
  async seek(isEarly: (state: State) => boolean): Promise<number> {
    const last = await this.last();
    if (!last || isEarly(last.state)) return last?.sequence ?? 0;
    const { stream, subject } = this.address;
    return (await this.#broker.seek(stream, subject, last.sequence, (one) => isEarly(linkOf<State>(one).state))) - 1;
  }

  async outputOf({ output }: Link<State>): Promise<Output[]> {
    if (!output) return [];
    return unpack('sequences' in output ? await getBlob(this.#broker, this.overflow, output) : output);
  }

  /** Takes the chain over, so that nothing which an earlier owner writes is stored any more. Gives the state. */
  async claim(epoch: number, stateAfter: (last: State | undefined) => State): Promise<State> {
    const last = await this.last();
    if (last && last.epoch > epoch) throw new Superseded();
    const state = stateAfter(last?.state);
    this.#tip = { epoch, sequence: last?.sequence ?? 0 };
    await this.append(state, []);
    return state;
  }

  /** Throws `Conflict` if another has claimed the chain. */
  async append(state: State, items: readonly Output[]): Promise<void> {
    const broker = this.#broker;
    const { epoch, sequence: previous } = this.#tip;
    const bytes = items.length > 0 ? pack(items) : undefined;
    const output =
      bytes && bytes.length > broker.messageBytes / 2 ? await putBlob(broker, this.overflow, bytes) : bytes;
    const link: Omit<Link<State>, 'sequence'> = { epoch, previous, state, ...(output && { output }) };
    this.#tip = { epoch, sequence: await broker.publish(this.address.subject, pack(link), { after: previous }) };
  }

  /** Drops a link that a later one has made needless. If that fails, it only takes room. */
  async forget(sequence: number): Promise<void> {
    await this.#broker.manager.streams.deleteMessage(this.address.stream, sequence, false).catch(() => {});
  }

  /** Drops the links before one. */
  async trim(sequence: number): Promise<void> {
    const first = await this.after(sequence - 1);
    if (!first) return;
    await this.#broker.purge(this.address.stream, this.address.subject, first.sequence);
    await this.#broker.purge(this.overflow.stream, this.overflow.subject, first.previous);
  }
}

function linkOf<State>({ data, sequence }: Message): Link<State> {
  return { ...unpack(data), sequence };
}
