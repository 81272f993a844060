/**
 * A step is work during which nothing else can run: one batch of a query, or one evaluation of a continuous one.
 * Loops report their work here, which ends a step that takes too long.
 */
import { MoraineError } from '@moraine/rdf';

/** In units of about ten nanoseconds: reading the clock this often costs nothing. */
const WORK_BETWEEN_CHECKS = 2 ** 15;
const LONG_STEP_MS = 10;

export interface StepLimits {
  readonly stepTimeout?: number;
  readonly memoryLimit?: number;
}

interface Step {
  readonly limits: StepLimits;
  readonly start: number;
  /** Read only once the step has become long, for it costs a system call. */
  processorStart?: number;
}

let current: Step | undefined;
let unchecked = 0;
let isLong = false;

/** In milliseconds, of all threads. Unlike the clock, it stands still while the process is paused or has to wait. */
export function processorTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Without limits of its own, a step has those of the step around it, afresh. */
export function inStep<Result>(work: () => Result, limits: StepLimits = current?.limits ?? {}): Result {
  const outer = current;
  current = { limits, start: performance.now() };
  try {
    return work();
  } finally {
    current = outer;
    isLong = false;
  }
}

export function noteWork(amount: number): void {
  unchecked += amount;
  if (unchecked >= WORK_BETWEEN_CHECKS) checkStep();
}

export function checkStep(): void {
  unchecked = 0;
  if (!current) return;
  const limit = current.limits.stepTimeout ?? Number.POSITIVE_INFINITY;
  const elapsed = performance.now() - current.start;
  isLong = elapsed > LONG_STEP_MS;
  if (isLong || elapsed > limit) current.processorStart ??= processorTime();
  if (elapsed > limit && processorTime() - (current.processorStart as number) > limit) {
    throw new MoraineError(
      'TIMEOUT',
      `one step of the query took longer than the step timeout of ${Math.round(limit)} ms; look for patterns that share no variable, or a costly expression`,
    );
  }
}

/** For what a step is about to allocate in one piece, or has come to hold. */
export function checkStepMemory(bytes: number): void {
  const limit = current?.limits.memoryLimit;
  if (limit && bytes > limit)
    throw new MoraineError('MEMORY_LIMIT', `the query needs more than its memory limit of ${limit} bytes`);
}

/** For work that could pause, such as a filter in the middle of its batch. It is true once for each check. */
export function stepIsLong(): boolean {
  const wasLong = isLong;
  isLong = false;
  return wasLong;
}
