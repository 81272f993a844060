/** What the harness asks of a contender's process, one thing at a time. */
import type { Measurement } from './results.ts';
import type { Figures, Mode } from './scenario.ts';

export interface Preparation {
  /** The URL of the module that exports `SCENARIOS`. */
  readonly catalogue: string;
  readonly scenario: string;
  readonly contender: string;
  readonly size: number;
  readonly mode: Mode;
}

export interface Sample {
  readonly ms: number;
  readonly items: number;
  readonly peakBytes?: number;
  readonly answer?: string;
  readonly figures: Figures;
  /** Over all of the case's runs so far. */
  readonly latency: Measurement['latency'];
}

export interface Steps {
  /** Gives the names of the cases. */
  prepare(preparation: Preparation): Promise<string[]>;
  run(turn: { which: string; index: number }): Promise<Sample>;
  close(which: string): Promise<void>;
}

export interface Request {
  readonly step: keyof Steps;
  readonly argument: unknown;
}

export type Reply = { readonly value: unknown } | { readonly error: string; readonly isWrongAnswer: boolean };

/** A failure that no peer is excused for. */
export class WrongAnswer extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
