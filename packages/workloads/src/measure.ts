/** Moraine alone, in this process. */
import { join } from 'node:path';
import { createHistogram } from 'node:perf_hooks';
import type { Group } from './groups.ts';
import { openMoraine } from './moraine-store.ts';
import { Testbed } from './testbed.ts';
import type { Workload } from './workload.ts';

export interface MeasureOptions {
  /** An empty folder. */
  readonly folder: string;
  readonly size: number;
  readonly runs: number;
  readonly signal: AbortSignal;
}

/** Rates are operations per second, where each key of a batch or a scan is one. */
export interface Result {
  readonly name: string;
  readonly operations: number;
  /** The median. */
  readonly perSecond: number;
  readonly slowest: number;
  readonly fastest: number;
  readonly latency?: { of: string; p50Ms: number; p99Ms: number };
}

async function measure(testbed: Testbed, workload: Workload, runs: number): Promise<Omit<Result, 'name'>> {
  const nanoseconds = createHistogram();
  const rates: number[] = [];
  let operations = 0;
  while (rates.length < runs) {
    const run = await testbed.prepare(workload, `${workload.name} ${rates.length}`);
    const start = performance.now();
    await run.perform((ms) => nanoseconds.record(Math.max(1, Math.round(ms * 1e6))));
    rates.push((1000 * run.items) / (performance.now() - start));
    operations = run.items;
    await run.finish();
  }
  rates.sort((a, b) => a - b);
  const [p50Ms, p99Ms] = [50, 99].map((share) => nanoseconds.percentile(share) / 1e6);
  return {
    operations,
    perSecond: (rates[(runs - 1) >> 1] + rates[runs >> 1]) / 2,
    slowest: rates[0],
    fastest: rates[runs - 1],
    latency: workload.step === undefined ? undefined : { of: workload.step, p50Ms, p99Ms },
  };
}

export async function* measureMoraine(groups: readonly Group[], options: MeasureOptions): AsyncGenerator<Result> {
  const { folder, size, runs, signal } = options;
  for (const group of groups) {
    signal.throwIfAborted();
    const testbed = new Testbed(openMoraine, join(folder, group.name), group, size);
    const stop = (): void => testbed.stop();
    signal.addEventListener('abort', stop);
    try {
      for (const workload of await testbed.start())
        yield { name: `${group.name}/${workload.name}`, ...(await measure(testbed, workload, runs)) };
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener('abort', stop);
      await testbed.remove();
    }
  }
}
