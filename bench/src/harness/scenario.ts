/** One way of doing a scenario's work. It runs in a process of its own, in the scenario's folder. */
export interface Contender {
  readonly name: string;
  /** Timed runs. A peer that needs most of a minute gets one. */
  readonly runs: number;
  /** Does whatever is not to be timed. A scenario of several cases, such as queries, gives a trial for each by name. */
  prepare(size: number): Promise<Trial | Map<string, Trial>>;
}

export interface Trial {
  /** How many of the scenario's units one run handles. */
  readonly items: number;
  run(): Promise<void>;
  /** Called after every run, untimed. Throws if that run's answer was wrong. */
  check(): void | Promise<void>;
  /** A digest of the last run's answer, which must be the same for every contender that gives one. */
  answer?(): string | undefined;
}

export interface Scenario {
  /** Such as `stream/sensors`; the command line's filters match it. */
  readonly name: string;
  readonly description: string;
  readonly unit: string;
  readonly size: number;
  readonly contenders: readonly Contender[];
  /** The contender to which the others are given as ratios. */
  readonly baseline: string;
  /** Writes the files that all contenders share into `folder`. */
  writeData(folder: string, size: number): Promise<void>;
}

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
