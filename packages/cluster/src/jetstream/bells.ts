import type { NatsConnection } from '@nats-io/transport-node';
import type { Names } from './names.ts';

const POLL_INTERVAL = 1000;

export interface Watch extends Disposable {
  /** Resolves when something may have been stored since the last call, and after a second at the latest. */
  changed(signal: AbortSignal): Promise<void>;
}

/** JetStream announces each message that it has stored. An announcement may be lost, so it only ever saves a wait. */
export class Bells {
  readonly #listeners = new Map<string, Set<(sequence: number) => void>>();

  constructor(connection: NatsConnection, names: Names) {
    connection.subscribe(names.bell('>'), {
      callback: (error, message) => {
        if (error || !message.headers) return;
        const sequence = Number(message.headers.get('Nats-Sequence'));
        for (const name of ['Nats-Stream', 'Nats-Subject'])
          for (const listener of this.#listeners.get(message.headers.get(name)) ?? []) listener(sequence);
      },
    });
  }

  /** A topic is a stream's name or a subject. */
  listen(topic: string, listener: (sequence: number) => void): () => void {
    const listeners = this.#listeners.get(topic) ?? new Set();
    this.#listeners.set(topic, listeners.add(listener));
    return () => {
      listeners.delete(listener);
      if (listeners.size === 0) this.#listeners.delete(topic);
    };
  }

  watch(...topics: string[]): Watch {
    let hasRung = false;
    let wake: (() => void) | undefined;
    const stops = topics.map((topic) =>
      this.listen(topic, () => {
        hasRung = true;
        wake?.();
      }),
    );
    return {
      async changed(signal) {
        if (!hasRung && !signal.aborted) {
          const rung = new Promise<void>((resolve) => {
            wake = resolve;
          });
          const timer = setTimeout(wake as () => void, POLL_INTERVAL);
          signal.addEventListener('abort', wake as () => void);
          await rung;
          clearTimeout(timer);
          signal.removeEventListener('abort', wake as () => void);
        }
        hasRung = false;
        signal.throwIfAborted();
      },
      [Symbol.dispose]() {
        for (const stop of stops) stop();
      },
    };
  }
}
