import { AsyncLocalStorage } from 'node:async_hooks';
import { MoraineError } from '@moraine/rdf';

/** Lets writers run one at a time, in the order of their calls. */
export class WriterTurns {
  #last: Promise<unknown> = Promise.resolve();
  readonly #usersCode = new AsyncLocalStorage<object>();
  #running: object | undefined;

  take<Result>(work: () => Promise<Result>): Promise<Result> {
    this.checkMayWait();
    const result = this.#last.then(work);
    this.#last = result.catch(() => {});
    return result;
  }

  /** Resolves when the writers that have been queued so far are done. */
  async settled(): Promise<void> {
    await this.#last;
  }

  checkMayWait(): void {
    if (!this.#running || this.#usersCode.getStore() !== this.#running) return;
    const reason = 'this would wait for ever for the transaction or load that calls it; write through the transaction';
    throw new MoraineError('INVALID_ARGUMENT', reason);
  }

  /** Runs a user's code within a turn, so that a call which would wait for that turn to end is refused. */
  async guard<Result>(body: () => Result | Promise<Result>): Promise<Result> {
    this.#running = {};
    try {
      return await this.#usersCode.run(this.#running, body);
    } finally {
      this.#running = undefined;
      // While it is enabled, every promise in the process is slower.
      this.#usersCode.disable();
    }
  }
}
