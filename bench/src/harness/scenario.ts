/** What a benchmark gives the harness. docs/benchmarks.md describes the method. */

export const SUITES = ['kv', 'rdf', 'graph', 'stream', 'server'] as const;
export type Suite = (typeof SUITES)[number];

export interface Scenario {
  /** Such as `stream/sensors`; the command line's filters match it. */
  readonly name: `${Suite}/${string}`;
  readonly description: string;
  /** What is counted, in the plural. */
  readonly unit: string;
  readonly size: number;
  /** The size for `--quick`, by default a fiftieth. A whole suite has about 20 seconds there. 0 leaves it out. */
  readonly quickSize?: number;
  /** The smaller size for `--growth`, where ten times `size` is too much. 0 leaves it out. */
  readonly growthSize?: number;
  readonly contenders: readonly Contender[];
  /** The contender to which the others are given as ratios. By default it is the best peer, case by case. */
  readonly baseline?: string;
  readonly targets?: readonly Target[];
  /** Shows the trials' figures and peak memory, but no rates: for a scenario that is not about speed. */
  readonly figuresOnly?: boolean;
  /** Writes the files that all contenders share into `folder`. */
  writeData?(folder: string, size: number, mode: Mode): Promise<void>;
}

export interface Mode {
  readonly quick: boolean;
}

/**
 * One way of doing a scenario's work. It has a process of its own, in the scenario's folder. All contenders are alive at
 * once and take turns, so each needs its own file names and ports, and must be idle between its runs.
 */
export interface Contender {
  readonly name: string;
  /**
   * Left out for our own side, where any failure fails the benchmark. If a `peer` or a `reference` throws or dies in
   * `install`, `prepare` or `run`, it is shown as absent, with the reason. Only a `peer` can be the best peer.
   */
  readonly role?: 'peer' | 'reference';
  /** Timed runs of each case. A peer that needs most of a minute gets one. */
  readonly runs: number;
  /** The runs for `--quick`, by default no more than 3. 0 leaves the contender out. */
  readonly quickRuns?: number;
  /** Fetches or builds what the contender needs. It is called in the harness's own process, before anything is timed. */
  install?(mode: Mode): void | Promise<void>;
  /**
   * Does whatever is not to be timed. A scenario of several cases, such as queries, gives a trial for each by name, and
   * all runs of one case come before the next case. A peer leaves out a case for which it has no call.
   */
  prepare(size: number, mode: Mode): Promise<Trial | Map<string, Trial>>;
}

export interface Trial {
  /** How many of the scenario's units one run handles. */
  readonly items: number;
  /** What the times given to `Run.latency` are of, such as `one get`. */
  readonly latencyOf?: string;
  /** Called before every run, untimed. */
  before?(): void | Promise<void>;
  run(run: Run): Promise<void>;
  /** Called after every run, untimed. Throws if that run's answer was wrong, which fails the benchmark, peer or not. */
  check?(): void | Promise<void>;
  /** Called after `check`. A digest of the run's answer: the nth runs of all contenders that give one must agree. */
  answer?(): string | undefined;
  /** Called after `check`. Further columns by heading, such as `Bytes per quad`: a number's median, or the last text. */
  figures?(): Figures | Promise<Figures>;
  /** Called after the case's last run, untimed. */
  close?(): void | Promise<void>;
}

export type Figures = Readonly<Record<string, number | string>>;

/** What a trial can tell the harness while it runs. */
export interface Run {
  /** Counts from 0, in each case. */
  readonly index: number;
  /** Records how long one operation took, for the p50 and p99 over all runs. Time a sample of very short ones. */
  latency(ms: number): void;
  /** Replaces what the harness measures, for work that times itself or runs in another process: see `runCommand`. */
  report(own: OwnMeasurement): void;
}

export interface OwnMeasurement {
  readonly ms?: number;
  readonly items?: number;
  readonly peakBytes?: number;
}

interface TargetScope {
  /** Whose target it is. By default, the first contender's. */
  readonly of?: string;
  /** The cases in each of which it must hold. By default, all. */
  readonly cases?: readonly string[];
}

export interface RatioTarget extends TargetScope {
  /** The least ratio of the median rates. */
  readonly atLeast: number;
  /** A contender, or several of which the best counts. By default, the baseline. */
  readonly against?: string | readonly string[];
  /** Holds the geometric mean over the cases to the target, and not each case. */
  readonly onAverage?: boolean;
}

export interface FigureTarget extends TargetScope {
  /** A heading of `Trial.figures`, or one of the harness's own: `Peak MB`, `p50 ms` and `p99 ms`. */
  readonly figure: string;
  readonly atLeast?: number;
  readonly atMost?: number;
}

/** Shown as met or missed. A miss does not fail the benchmark. */
export type Target = RatioTarget | FigureTarget;
