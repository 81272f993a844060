import { rm } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { Digest } from './data.ts';
import type { Group } from './groups.ts';
import { numbers, scattered, seeded } from './random.ts';
import { BATCH, isPending, type OpenStore, type Store } from './store.ts';
import type { Job, Situation, Workload } from './workload.ts';
import { putRecords, readBack } from './writes.ts';

export interface PreparedRun {
  readonly items: number;
  /** The part to be timed. It tells `latency` the milliseconds of a sample of its steps. */
  perform(latency: (ms: number) => void): Promise<void>;
  /** Throws if the run went wrong. Stores that have done the same runs give the same answer. */
  finish(): Promise<string>;
}

const SAMPLES = 4000;
const LONGEST_HOLD_MS = 100;

async function perform(job: Job, latency: (ms: number) => void): Promise<void> {
  const sampleEvery = Math.ceil(job.steps / SAMPLES);
  let lastTurn = performance.now();
  for (let index = 0; index < job.steps; index++) {
    const start = index % sampleEvery === 0 ? performance.now() : 0;
    let result = job.step(index);
    if (isPending(result)) result = await result;
    job.see?.(result as never);
    if (start === 0) continue;
    const end = performance.now();
    latency(end - start);
    // Synchronous steps would keep Ctrl-C waiting.
    if (end - lastTurn > LONGEST_HOLD_MS) lastTurn = await setImmediate(end);
  }
}

/** One store's database for a group of workloads. The folder `path` is its own, and it removes it. */
export class Testbed {
  readonly #openStore: OpenStore;
  readonly #path: string;
  readonly #group: Group;
  readonly #cacheBytes: number;
  #records: number;
  #store: Store | undefined;
  #closing: Promise<unknown> | undefined;
  #stopped = false;

  constructor(openStore: OpenStore, path: string, group: Group, records: number) {
    this.#openStore = openStore;
    this.#path = path;
    this.#group = group;
    this.#cacheBytes = group.cacheBytes(records);
    this.#records = records;
  }

  /** Brings the database to the group's start. Gives the workloads for which the store has the calls. */
  async start(): Promise<Workload[]> {
    const store = await this.#open();
    const workloads = this.#group.workloads.filter(({ needs }) => !needs || store[needs]);
    if (this.#group.start === 'empty') {
      await this.remove();
      return workloads;
    }
    await this.#forAllRecords((records) => putRecords(store, records, 0));
    await store.compact?.();
    // A store that cannot be told to flush does so when it reopens.
    await this.#close();
    await this.#open();
    if (this.#group.start === 'warm') {
      const situation = this.#situation('');
      const scatter = (record: number): number => scattered(record, this.#records);
      await this.#forAllRecords((records) => readBack(situation, records.map(scatter), 0));
    }
    return workloads;
  }

  /** Runs with the same `seed` make the same choices. */
  async prepare(workload: Workload, seed: string): Promise<PreparedRun> {
    const isFresh = this.#group.start === 'empty';
    if (isFresh) await this.#open(workload.needs === 'merge');
    const situation = this.#situation(seed);
    const job = workload.plan(situation);
    this.#records = situation.records;
    return {
      items: job.items,
      perform: (latency) => perform(job, latency),
      finish: async () => {
        await job.verify?.();
        if (isFresh) await this.remove();
        return situation.digest.toString();
      },
    };
  }

  /** Makes what is under way fail soon, and all that follows. */
  stop(): void {
    this.#stopped = true;
    // `remove` reports a failure.
    this.#close().catch(() => {});
  }

  async remove(): Promise<void> {
    await this.#close().finally(() => rm(this.#path, { recursive: true, force: true }));
  }

  async #open(merges = false): Promise<Store> {
    this.#store = await this.#openStore(this.#path, { cacheBytes: this.#cacheBytes, merges });
    if (this.#stopped) throw new Error('the benchmark was stopped');
    return this.#store;
  }

  async #close(): Promise<void> {
    this.#closing = this.#store?.close() ?? this.#closing;
    this.#store = undefined;
    await this.#closing;
  }

  #situation(seed: string): Situation {
    return { store: this.#store as Store, records: this.#records, random: seeded(seed), digest: new Digest() };
  }

  async #forAllRecords(work: (records: Uint32Array) => Promise<unknown>): Promise<void> {
    for (let first = 0; first < this.#records; first += BATCH)
      await work(numbers(Math.min(BATCH, this.#records - first), (i) => first + i));
  }
}
