// The crash test. docs/durability.md describes the method.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { crashGraph } from './graph.js';
import { crashKeyValue } from './key-value.js';
import { crashStreams } from './streams.js';

const PARTS = {
  kv: crashKeyValue,
  streams: repeated(crashStreams, 'reports equal those of an unbroken run'),
  graph: repeated(crashGraph, 'rounds of writes found whole'),
};

/** Runs a test again and again, each time in a new folder, until the time or the kills are used up or it fails. */
function repeated(crash, checkedThings) {
  return async ({ seconds, kills, seed }) => {
    const deadline = performance.now() + seconds * 1000;
    const totals = { passed: 0, failed: 0, checked: 0 };
    for (let run = 1; totals.passed < kills && performance.now() < deadline && totals.failed === 0; run++) {
      const folder = mkdtempSync(join(tmpdir(), 'moraine-crash-'));
      try {
        const outcome = await crash(folder, seed, run);
        totals.passed += outcome.kills;
        totals.checked += outcome.checked;
        rmSync(folder, { recursive: true });
      } catch (error) {
        console.log(`run ${run} failed, and its files are kept in ${folder}\n  ${error.message}`);
        totals.failed++;
      }
    }
    console.log(`${totals.checked} ${checkedThings}`);
    return totals;
  };
}

function readArguments() {
  const number = { type: 'string' };
  try {
    const { values } = parseArgs({
      options: {
        seconds: number,
        kills: number,
        seed: number,
        only: { type: 'string' },
        'no-wal': { type: 'boolean' },
      },
    });
    const whole = (name, least, otherwise) => {
      if (values[name] === undefined) return otherwise;
      if (/^\d+$/.test(values[name]) && Number(values[name]) >= least) return Number(values[name]);
      throw new Error(`--${name} takes a whole number of at least ${least}`);
    };
    const seconds = whole('seconds', 1, values.kills ? Infinity : 60);
    const only = values['no-wal'] ? 'kv' : values.only;
    if (only !== undefined && !Object.hasOwn(PARTS, only)) throw new Error('--only takes kv, streams or graph');
    return {
      parts: only ? [only] : Object.keys(PARTS),
      seconds,
      kills: whole('kills', 1, Infinity),
      seed: whole('seed', 0, Date.now() % 1e6),
      wal: !values['no-wal'],
    };
  } catch (error) {
    console.error(
      `${error.message}\nusage: npm run crashtest -- [--seconds N] [--kills N] [--seed S] [--only PART] [--no-wal]`,
    );
    return process.exit(2);
  }
}

const { parts, seconds, ...plan } = readArguments();
for (const part of parts) {
  console.log(`crash test of ${part}, seed ${plan.seed}${plan.wal ? '' : ', without the write-ahead log'}`);
  const { passed, failed } = await PARTS[part]({ ...plan, seconds: seconds / parts.length });
  console.log(`${passed} passed, ${failed} failed`);
  if (failed > 0) process.exitCode = 1;
}
