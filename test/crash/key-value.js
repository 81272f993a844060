// The crash test of the key-value store. docs/durability.md describes the method.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { open } from '@moraine/kv';
import { emptyState } from './expected-state.js';
import { randomFor } from './random.js';
import { runRound } from './round.js';
import { randomOptions } from './workload.js';

const KILLS_PER_DATABASE = 25;

async function newDatabase(seed, database) {
  const folder = mkdtempSync(join(tmpdir(), 'moraine-crash-'));
  const options = randomOptions(randomFor(seed, 'first', database), randomFor(seed, 'database', database));
  await (await open(join(folder, 'db'), options)).close();
  return { folder, database, state: emptyState() };
}

export async function crashKeyValue({ seconds, kills, seed, wal }) {
  const deadline = performance.now() + seconds * 1000;
  const totals = { passed: 0, failed: 0, writes: 0, restored: 0 };
  const killedDuring = { opening: 0, flush: 0, compaction: 0, backup: 0 };
  let current;
  for (let round = 1; round <= kills && performance.now() < deadline; round++) {
    current ??= await newDatabase(seed, round);
    const { folder, database } = current;
    try {
      const outcome = await runRound({ folder, seed, database, round, wal }, current.state);
      current.state = outcome.state;
      totals.passed++;
      totals.writes += outcome.resolved;
      totals.restored += Number(outcome.restored);
      for (const step of outcome.interrupted) killedDuring[step]++;
    } catch (error) {
      console.log(`kill ${round} failed, and its files are kept in ${folder}\n  ${error.message}`);
      totals.failed++;
      current = undefined;
    }
    if (current && round % KILLS_PER_DATABASE === 0) {
      rmSync(folder, { recursive: true });
      current = undefined;
    }
  }
  if (current) rmSync(current.folder, { recursive: true });

  const during = Object.entries(killedDuring).map(([step, count]) => `${step} ${count}`);
  console.log(`${totals.writes} resolved writes found, ${totals.restored} backups restored and compared`);
  console.log(`killed during: ${during.join(', ')}`);
  return totals;
}
