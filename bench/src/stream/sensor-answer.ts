import type { ReportJson } from '@moraine/stream';
import { type Observation, RANGE, START, STEP } from './sensor-workload.ts';

export interface Mean {
  /** The window's end, if the contender tells it. */
  readonly close?: number;
  readonly sensor: string;
  readonly mean: number;
}

type Totals = Map<string, { sum: number; count: number }>;

/** The right answer by plain arithmetic. Every contender is held to it, and so to every other. */
export function expectedMeans(observations: Iterable<Observation>, range = RANGE): Mean[] {
  const steps: Totals[] = [];
  for (const { time, sensor, value } of observations) {
    const step = Math.floor((time - START) / STEP);
    steps[step] ??= new Map();
    addTo(steps[step], sensor, value, 1);
  }
  const means: Mean[] = [];
  for (let end = 1; end - range / STEP < steps.length; end++) {
    const totals: Totals = new Map();
    for (const step of steps.slice(Math.max(0, end - range / STEP), end))
      for (const [sensor, { sum, count }] of step) addTo(totals, sensor, sum, count);
    for (const [sensor, { sum, count }] of totals) means.push({ close: START + end * STEP, sensor, mean: sum / count });
  }
  return means;
}

function addTo(totals: Totals, sensor: string, sum: number, count: number): void {
  const before = totals.get(sensor) ?? { sum: 0, count: 0 };
  totals.set(sensor, { sum: before.sum + sum, count: before.count + count });
}

export function meansOf({ timestamp, bindings }: ReportJson): Mean[] {
  return bindings.map(({ sensor, mean }) => ({
    close: timestamp,
    sensor: sensor.slice(1, -1),
    mean: Number(mean.split('"')[1]),
  }));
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
