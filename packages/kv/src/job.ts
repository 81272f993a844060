// Long work on files: its progress, and the ways to stop it.
import { addon, type Handle } from './addon.ts';
import { aFunction, type Rules, rule } from './checks.ts';
import type { RateLimiter } from './rate-limiter.ts';

export interface Progress {
  bytes: number;
  /** An estimate until the last call, in which it equals `bytes`. */
  totalBytes: number;
}

export interface JobOptions {
  /** Called ten times a second, and at the end. If it throws before then, the work stops with that error. */
  onProgress?(progress: Progress): void;
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export const JOB_RULES: Rules<JobOptions> = {
  onProgress: aFunction,
  signal: rule('an AbortSignal', (value) => value instanceof AbortSignal),
};

export interface Job {
  readonly signal: AbortSignal;
  /** For the addon's calls: it counts and limits their traffic, and stops them when `signal` aborts. */
  readonly meter: Handle;
  /** Bytes done, apart from those that the meter counts. */
  bytes: number;
  totalBytes: number;
}

export interface JobSetting {
  /** Which of the meter's counts is progress, if any. */
  counts?: 'read' | 'written';
  limiter?: RateLimiter;
  /** Aborts when the owner of the job closes. */
  closed?: AbortSignal;
}

const REPORT_MS = 100;

export async function runJob<T>(
  { onProgress, signal }: JobOptions,
  { counts, limiter, closed }: JobSetting,
  work: (job: Job) => Promise<T>,
): Promise<T> {
  const stop = new AbortController();
  const causes = [signal, closed].filter((cause) => cause !== undefined);
  for (const cause of causes) cause.throwIfAborted();
  const job: Job = { signal: stop.signal, meter: addon().newMeter(limiter?.handle), bytes: 0, totalBytes: 0 };
  const bytesDone = (): number => job.bytes + (counts ? addon().readMeter(job.meter)[counts] : 0);
  const onAbort = (): void => stop.abort(causes.find(({ aborted }) => aborted)?.reason);
  const report = (): void => {
    try {
      const bytes = bytesDone();
      if (job.totalBytes > 0) onProgress?.({ bytes, totalBytes: Math.max(bytes, job.totalBytes) });
    } catch (error) {
      stop.abort(error);
    }
  };

  stop.signal.addEventListener('abort', () => addon().cancelMeter(job.meter));
  for (const cause of causes) cause.addEventListener('abort', onAbort);
  const timer = setInterval(report, REPORT_MS).unref();
  try {
    const result = await work(job);
    job.totalBytes = bytesDone();
    report();
    return result;
  } catch (error) {
    throw stop.signal.aborted ? stop.signal.reason : error;
  } finally {
    clearInterval(timer);
    addon().cancelMeter(job.meter);
    for (const cause of causes) cause.removeEventListener('abort', onAbort);
  }
}
