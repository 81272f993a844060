import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Contender, Measurement, Scenario } from './scenario.ts';

async function measure(scenario: Scenario, contender: Contender, size: number, folder: string): Promise<Measurement> {
  const script = new URL('./measure-contender.js', import.meta.url);
  const child = fork(script, [scenario.name, contender.name, String(size)], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  let measurement: Measurement | undefined;
  child.on('message', (message: Measurement) => {
    measurement = message;
  });
  await once(child, 'close');
  if (!measurement) throw new Error(`${scenario.name}: "${contender.name}" failed`);
  return measurement;
}

/** Measures the contenders one after the other, on the same data. */
export async function runScenario(scenario: Scenario, size: number): Promise<Map<string, Measurement>> {
  const folder = await mkdtemp(join(tmpdir(), 'moraine-bench-'));
  try {
    await scenario.writeData(folder, size);
    const measurements = new Map<string, Measurement>();
    for (const contender of scenario.contenders) {
      console.error(`${scenario.name}: ${contender.name} …`);
      measurements.set(contender.name, await measure(scenario, contender, size, folder));
    }
    return measurements;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
