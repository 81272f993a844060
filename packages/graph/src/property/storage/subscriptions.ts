import type { GraphChange } from '../model/elements.ts';

export interface Subscriber {
  /**
   * Takes the changes of one commit, in their order; a bulk commit comes in several calls. The next call and the next
   * write both wait for its promise, so it must not wait for a write to this graph. The elements are only lent to read.
   */
  onChanges(changes: readonly GraphChange[]): void | Promise<void>;
  /** The subscription has ended, because `onChanges` threw or the changes could not be read. The commit stands. */
  onError(error: unknown): void;
}

/** The subscribers of one write: those that there were when it began, for as long as they stay. */
export class Audience {
  readonly #current: Set<Subscriber>;
  readonly #members: Subscriber[];

  constructor(current: Set<Subscriber>) {
    this.#current = current;
    this.#members = [...current];
  }

  get isEmpty(): boolean {
    return this.#members.length === 0;
  }

  async tell(batches: Iterable<readonly GraphChange[]> | AsyncIterable<readonly GraphChange[]>): Promise<void> {
    try {
      for await (const changes of batches) {
        if (changes.length > 0) for (const member of this.#members) await this.#tellOne(member, changes);
      }
    } catch (error) {
      for (const member of this.#members) this.#dismiss(member, error);
    }
  }

  async #tellOne(member: Subscriber, changes: readonly GraphChange[]): Promise<void> {
    try {
      if (this.#current.has(member)) await member.onChanges(changes);
    } catch (error) {
      this.#dismiss(member, error);
    }
  }

  #dismiss(member: Subscriber, error: unknown): void {
    if (this.#current.delete(member)) member.onError(error);
  }
}
