import type { Digest } from './data.ts';
import type { Random } from './random.ts';
import type { Store } from './store.ts';

export const FULL_SIZE = 1_000_000;

/** What a run starts from. */
export interface Situation {
  readonly store: Store;
  /** How many records there are, or are to be. A workload that adds some raises it. */
  records: number;
  readonly random: Random;
  /** Of what the run reads. */
  readonly digest: Digest;
}

/** One run, ready to be timed. */
export interface Job {
  readonly steps: number;
  /** How many operations all steps are together. */
  readonly items: number;
  /** A promise is awaited before the next step. */
  step(index: number): unknown;
  /** Gets the result of each step. */
  see?(result: never): void;
  /** Untimed. Throws if the run went wrong, and adds to the digest what it wrote. */
  verify?(): Promise<void> | void;
}

export interface Workload {
  readonly name: string;
  readonly needs?: keyof Store;
  /** What one step is, where its latency is of interest. */
  readonly step?: string;
  plan(situation: Situation): Job;
}

/** The operations of a run that would be too slow for every record: `most` at full size, and in proportion below. */
export function boundedCount(most: number, records: number): number {
  return Math.ceil(most * Math.min(1, records / FULL_SIZE));
}
