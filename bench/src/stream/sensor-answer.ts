import { type Observation, RANGE, STEP } from './sensor-workload.ts';

export interface Mean {
  /** The window's end, if the contender tells it. */
  readonly close?: number;
  readonly sensor: string;
  readonly mean: number;
}

/** The right answer by plain arithmetic. Every contender is held to it, and so to every other. */
export function expectedMeans(observations: readonly Observation[]): Mean[] {
  const start = observations[0].time;
  const means: Mean[] = [];
  for (let end = STEP; end - RANGE < observations.length; end += STEP) {
    const totals = new Map<string, { sum: number; count: number }>();
    for (const { sensor, value } of observations.slice(Math.max(0, end - RANGE), end)) {
      const { sum, count } = totals.get(sensor) ?? { sum: 0, count: 0 };
      totals.set(sensor, { sum: sum + value, count: count + 1 });
    }
    for (const [sensor, { sum, count }] of totals) means.push({ close: start + end, sensor, mean: sum / count });
  }
  return means;
}

export function checkMeans(actual: readonly Mean[], expected: readonly Mean[]): void {
  if (actual.length !== expected.length) throw new Error(`${actual.length} rows, not ${expected.length}`);
  const order = (a: Mean, b: Mean): number =>
    (a.close ?? 0) - (b.close ?? 0) || a.sensor.localeCompare(b.sensor) || a.mean - b.mean;
  const wanted = expected.toSorted(order);
  for (const [i, row] of actual.toSorted(order).entries()) {
    const { close, sensor, mean } = wanted[i];
    if (row.close !== close || row.sensor !== sensor || !(Math.abs(row.mean - mean) < 1e-9)) {
      throw new Error(`${JSON.stringify(row)}, not ${JSON.stringify(wanted[i])}`);
    }
  }
}
