import { MoraineError } from '@moraine/rdf';
import type { FastifyReply } from 'fastify';
import pLimit from 'p-limit';
import type { Limits } from '../options.ts';

const AT_ONCE = 8;
const MOST_WAITING = 256;

/** Lets a few requests work on the RDF store at once, so that together they stay within a known memory. */
export class QuerySlots {
  readonly #slots = pLimit(AT_ONCE);
  readonly #timeout: number;

  constructor({ queryTimeout }: Limits) {
    this.#timeout = queryTimeout;
  }

  /** The signal aborts when the client has gone, or the time is up. That also ends an answer which is read too slowly. */
  run<Result>(reply: FastifyReply, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    if (this.#slots.pendingCount >= MOST_WAITING) throw new MoraineError('OVERLOADED', 'too many queries are waiting');
    const controller = new AbortController();
    reply.raw.once('close', () => controller.abort(new MoraineError('INVALID_ARGUMENT', 'the client has gone')));
    return this.#slots(async () => {
      controller.signal.throwIfAborted();
      const reason = `the request took longer than the limit of ${this.#timeout} ms (--query-timeout)`;
      const timer = setTimeout(
        () => controller.abort(new MoraineError('TIMEOUT', reason)),
        Math.min(this.#timeout, 2 ** 31 - 1),
      );
      try {
        return await work(controller.signal);
      } finally {
        clearTimeout(timer);
      }
    });
  }
}
