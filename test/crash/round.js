// One life of the stress process: start it, kill it, and check what it left.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BackupEngine, open, verifyDatabase } from '@moraine/kv';
import { faultIn, readJournal } from './expected-state.js';
import { randomFor } from './random.js';
import { FAMILIES } from './workload.js';

const LONGEST_START_MS = 60_000;

/** Resolves to the step that it was killed in. */
async function stressAndKill(plan, random) {
  writeFileSync(join(plan.folder, 'journal'), '');
  // The temporary files that a kill leaves go when the folder does.
  const env = { ...process.env, TMPDIR: plan.folder };
  const child = fork(new URL('stress.js', import.meta.url), [JSON.stringify(plan)], { silent: true, env });
  const [killAfter, delay] = random.chance(0.1) ? ['opening', random.below(60)] : ['writing', random.below(600)];
  const kill = () => child.kill('SIGKILL');
  let timer = setTimeout(kill, LONGEST_START_MS);
  let step;
  let onTime = false;
  let errors = '';
  child.stderr.on('data', (text) => {
    errors += text;
  });
  child.on('message', (message) => {
    step = message;
    if (message !== killAfter) return;
    clearTimeout(timer);
    timer = setTimeout(kill, delay);
    onTime = true;
  });
  const [code, signal] = await once(child, 'close');
  clearTimeout(timer);
  if (signal !== 'SIGKILL') throw new Error(`the stress process ended by itself (${signal ?? code}): ${errors}`);
  if (!onTime) throw new Error('the stress process hung while it started');
  return step;
}

async function contentsOf(path, readOnly) {
  const db = await open(path, { families: FAMILIES, readOnly });
  try {
    const state = new Map();
    for (const name of db.listFamilies()) state.set(name, new Map(await db.family(name).entries().toArray()));
    return state;
  } finally {
    await db.close();
  }
}

/** Every backup must be whole, and the newest must hold all that had resolved when it began. */
async function checkBackups({ folder, round }, before, operations) {
  const backups = await BackupEngine.open(join(folder, 'backups'));
  const newest = (await backups.list()).at(-1);
  if (newest) await backups.verify();
  const taken = JSON.parse(newest?.metadata ?? '{}');
  if (taken.round !== round) return false;
  const restored = join(folder, 'restored');
  rmSync(restored, { recursive: true, force: true });
  await backups.restore(restored);
  const fault = faultIn(await contentsOf(restored, false), before, operations, taken.resolved);
  if (fault) throw new Error(`backup ${newest.id}: ${fault}`);
  return true;
}

/** Throws the fault, if there is one. */
export async function runRound(plan, before) {
  const random = randomFor(plan.seed, 'kill', plan.round);
  const step = await stressAndKill(plan, random);
  const { operations, resolved, interrupted } = readJournal(join(plan.folder, 'journal'));
  // Lets the shortest TTL run out.
  await sleep(2);
  const path = join(plan.folder, 'db');
  if (random.chance(0.2)) await verifyDatabase(path);
  // A reader leaves the recovery to the next stress process, which may be killed in it.
  const state = await contentsOf(path, random.chance(0.6));
  const fault = faultIn(state, before, operations, resolved);
  if (fault) throw new Error(fault);
  const restored = await checkBackups(plan, before, operations);
  return { state, resolved, restored, interrupted: step === 'opening' ? ['opening'] : interrupted };
}
