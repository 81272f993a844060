import { addon, type Handle } from './addon.ts';
import { aBoolean, anInteger, checkArgument, checkOptions, oneOf, type Rule, type Rules } from './checks.ts';
import { KvError } from './errors.ts';

export interface RateLimiterOptions {
  bytesPerSecond: number;
  /** Milliseconds between refills. Shorter is smoother and costs more. Default 100. */
  refillPeriod?: number;
  /** Compactions go ahead of flushes once in this many times. Default 10. */
  fairness?: number;
  /** Default 'writes'. */
  mode?: 'reads' | 'writes' | 'all';
  /** Move the rate with demand, between a twentieth of `bytesPerSecond` and all of it. */
  autoTune?: boolean;
}

/** In the order of RocksDB's numbers for them. */
const MODES = ['reads', 'writes', 'all'];
const AUTO_TUNE_RANGE = 20;

const RULES: Rules<RateLimiterOptions> = {
  bytesPerSecond: anInteger(1),
  refillPeriod: anInteger(1, 60_000),
  fairness: anInteger(1, 100),
  mode: oneOf(...MODES),
  autoTune: aBoolean,
};

/** Limits the disk traffic of flushes and compactions. Databases opened with the same limiter share its rate. */
export class RateLimiter {
  /** @internal */
  readonly handle: Handle;
  readonly #autoTune: boolean;
  readonly #aRate: Rule;

  constructor(options: RateLimiterOptions) {
    const checked = checkOptions(options, RULES, 'a rate limiter');
    const { bytesPerSecond, refillPeriod = 100, fairness = 10, mode = 'writes', autoTune = false } = checked;
    this.#autoTune = autoTune;
    // A refill of less than one byte would never let anything through.
    this.#aRate = anInteger(Math.ceil(1000 / refillPeriod) * (autoTune ? AUTO_TUNE_RANGE : 1), 2 ** 40);
    checkOptions({ bytesPerSecond: bytesPerSecond ?? null }, { bytesPerSecond: this.#aRate }, 'a rate limiter');
    this.handle = addon().newRateLimiter(bytesPerSecond, refillPeriod * 1000, fairness, MODES.indexOf(mode), autoTune);
  }

  /** The current rate. A new one applies from the next refill. */
  get bytesPerSecond(): number {
    return addon().rateLimiterState(this.handle).bytesPerSecond;
  }

  set bytesPerSecond(rate: number) {
    if (this.#autoTune) {
      throw new KvError('KV_UNSUPPORTED', 'A limiter with autoTune sets its own rate, and would soon undo this one');
    }
    checkArgument(rate, this.#aRate, 'bytesPerSecond');
    addon().setRate(this.handle, rate);
  }

  /** The bytes that it has let through. */
  get totalBytes(): number {
    return addon().rateLimiterState(this.handle).totalBytes;
  }

  get totalRequests(): number {
    return addon().rateLimiterState(this.handle).totalRequests;
  }
}
