import { setImmediate, setTimeout } from 'node:timers/promises';

/** A write to a socket takes about 20 µs, whatever it holds. So sending takes a tenth of a busy server's time. */
const REST_MS_PER_FOLLOWER = 0.2;
const LONGEST_REST_MS = 100;
const SHORTEST_REST_MS = 2;

/** Wakes the followers of a feed. While events keep coming it does so less often, and each gets several reports in one write. */
export class FanOut {
  readonly #inputCount: () => number;
  readonly #waiting = new Set<() => void>();
  #restsUntil = 0;
  #isDue = false;

  /** `inputCount` goes up whenever events begin to arrive. */
  constructor(inputCount: () => number) {
    this.#inputCount = inputCount;
  }

  add(wake: () => void): void {
    this.#waiting.add(wake);
  }

  remove(wake: () => void): void {
    this.#waiting.delete(wake);
  }

  async announce(): Promise<void> {
    if (this.#isDue) return;
    if (this.#restsUntil - performance.now() > SHORTEST_REST_MS) {
      this.#isDue = true;
      const inputs = this.#inputCount();
      await setImmediate();
      if (this.#inputCount() > inputs) await setTimeout(Math.max(0, this.#restsUntil - performance.now()));
      this.#isDue = false;
    }
    if (this.#waiting.size === 0) return;
    this.#restsUntil = performance.now() + Math.min(LONGEST_REST_MS, REST_MS_PER_FOLLOWER * this.#waiting.size);
    for (const wake of this.#waiting) wake();
    this.#waiting.clear();
  }
}
