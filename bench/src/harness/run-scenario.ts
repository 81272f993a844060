import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Outcome } from './outcome.ts';
import type { Contender, Scenario } from './scenario.ts';

async function measure(scenario: Scenario, contender: Contender, size: number, folder: string): Promise<Outcome> {
  const script = new URL('./measure-contender.js', import.meta.url);
  const child = fork(script, [scenario.name, contender.name, String(size)], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  let outcome: Outcome | undefined;
  child.on('message', (message: Outcome) => {
    outcome = message;
  });
  await once(child, 'close');
  if (!outcome) throw new Error(`${scenario.name}: "${contender.name}" failed`);
  return outcome;
}

function checkAnswersAgree({ name, baseline }: Scenario, outcomes: Map<string, Outcome>): void {
  for (const [contender, { cases }] of outcomes) {
    for (const [which, { answer }] of Object.entries(cases)) {
      const expected = outcomes.get(baseline as string)?.cases[which]?.answer;
      if (answer && expected && answer !== expected) {
        throw new Error(`${name} ${which}: "${contender}" answers ${answer}, and "${baseline}" ${expected}`);
      }
    }
  }
}

/** Measures the contenders one after the other, on the same data. */
export async function runScenario(scenario: Scenario, size: number): Promise<Map<string, Outcome>> {
  const folder = await mkdtemp(join(tmpdir(), 'moraine-bench-'));
  try {
    await scenario.writeData?.(folder, size, { quick: false });
    const outcomes = new Map<string, Outcome>();
    for (const contender of scenario.contenders) {
      console.error(`${scenario.name}: ${contender.name} …`);
      outcomes.set(contender.name, await measure(scenario, contender, size, folder));
    }
    checkAnswersAgree(scenario, outcomes);
    return outcomes;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
