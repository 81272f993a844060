export interface Measurement {
  readonly items: number;
  readonly runs: number;
  readonly medianMs: number;
  readonly fastestMs: number;
  readonly slowestMs: number;
  readonly answer?: string;
}

export interface Outcome {
  /** By case. A scenario without cases has one, with an empty name. */
  readonly cases: Record<string, Measurement>;
  /** Of the contender's process, with whatever it holds to check answers. */
  readonly peakBytes: number;
}
