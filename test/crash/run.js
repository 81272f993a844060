// The crash test. docs/durability.md describes the method.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { open } from '@moraine/kv';
import { emptyState } from './expected-state.js';
import { randomFor } from './random.js';
import { runRound } from './round.js';
import { randomOptions } from './workload.js';

const KILLS_PER_DATABASE = 25;

function readArguments() {
  const number = { type: 'string' };
  try {
    const { values } = parseArgs({
      options: { seconds: number, kills: number, seed: number, 'no-wal': { type: 'boolean' } },
    });
    const whole = (name, least, otherwise) => {
      if (values[name] === undefined) return otherwise;
      if (/^\d+$/.test(values[name]) && Number(values[name]) >= least) return Number(values[name]);
      throw new Error(`--${name} takes a whole number of at least ${least}`);
    };
    const seconds = whole('seconds', 1, values.kills ? Infinity : 60);
    return {
      seconds,
      kills: whole('kills', 1, Infinity),
      seed: whole('seed', 0, Date.now() % 1e6),
      wal: !values['no-wal'],
    };
  } catch (error) {
    console.error(`${error.message}\nusage: npm run crashtest -- [--seconds N] [--kills N] [--seed S] [--no-wal]`);
    return process.exit(2);
  }
}

async function newDatabase(seed, database) {
  const folder = mkdtempSync(join(tmpdir(), 'moraine-crash-'));
  const options = randomOptions(randomFor(seed, 'first', database), randomFor(seed, 'database', database));
  await (await open(join(folder, 'db'), options)).close();
  return { folder, database, state: emptyState() };
}

const { seconds, kills, seed, wal } = readArguments();
console.log(`crash test, seed ${seed}${wal ? '' : ', without the write-ahead log'}`);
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
console.log(`${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 ? 1 : 0;
