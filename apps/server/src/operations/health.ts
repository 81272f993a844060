import { setTimeout } from 'node:timers/promises';
import type { Database } from '@moraine/kv';
import type { Logger } from 'pino';
import type { ServerState } from './state.ts';

const DAMAGE_CODES = ['KV_CORRUPTION', 'CORRUPTION'];
const FAULT_CODES = ['KV_IO', 'KV_NO_SPACE', ...DAMAGE_CODES];
const MS_BETWEEN_PROBES = 1000;
const MS_TO_AWAIT_PROBE = 200;

/** Whether storage works. A fault stands until a write succeeds again; damage stands until a restart. */
export class Health {
  readonly #state: ServerState;
  readonly #log: Logger;
  #fault: { message: string; isDamage: boolean } | undefined;
  #nextProbe = 0;
  #otherFault: () => string | undefined = () => undefined;

  constructor(db: Database, state: ServerState, log: Logger) {
    this.#state = state;
    this.#log = log;
    db.on('backgroundError', (error) => this.#record(error));
  }

  /** Takes any error, and heeds those of storage. */
  note(error: unknown): void {
    if (FAULT_CODES.includes((error as { code: string })?.code)) this.#record(error as Error & { code: string });
  }

  /** For storage that is elsewhere, and knows its own state. */
  alsoAsk(fault: () => string | undefined): void {
    this.#otherFault = fault;
  }

  async fault(): Promise<string | undefined> {
    if (this.#fault && !this.#fault.isDamage && performance.now() >= this.#nextProbe)
      await Promise.race([this.#probe(), setTimeout(MS_TO_AWAIT_PROBE)]);
    return this.#fault?.message ?? this.#otherFault();
  }

  #record(error: Error & { code: string }): void {
    if (this.#fault?.isDamage) return;
    if (!this.#fault) {
      this.#log.error({ err: error }, 'storage has failed');
      this.#nextProbe = performance.now() + MS_BETWEEN_PROBES;
    }
    this.#fault = { message: error.message, isDamage: DAMAGE_CODES.includes(error.code) };
  }

  async #probe(): Promise<void> {
    const fault = this.#fault;
    this.#nextProbe = Number.POSITIVE_INFINITY;
    const works = await this.#state.probe().then(
      () => true,
      () => false,
    );
    this.#nextProbe = performance.now() + MS_BETWEEN_PROBES;
    if (!works || this.#fault !== fault) return;
    this.#fault = undefined;
    this.#log.info('storage works again');
  }
}
