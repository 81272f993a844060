/** RocksDB's own benchmark: the engine's speed without JavaScript. It makes its own data of the same shape. */
import { rm } from 'node:fs/promises';
import { BATCH, FULL_SIZE, type Group, KEY_BYTES, VALUE_BYTES, WRITE_BUFFER_BYTES } from '@moraine/workloads';
import { runCommand } from '../harness/run-command.ts';
import type { Contender, Trial } from '../harness/scenario.ts';
import { RUNS } from './contenders.ts';

type Flags = Record<string, string | number | boolean>;

const FOLDER = 'db_bench';

/** Moraine's, where db_bench's own differ. */
const SETTINGS: Flags = {
  db: FOLDER,
  key_size: KEY_BYTES,
  value_size: VALUE_BYTES,
  compression_type: 'none',
  bloom_bits: 10,
  write_buffer_size: WRITE_BUFFER_BYTES,
  max_write_buffer_number: 3,
  max_background_jobs: 4,
  level_compaction_dynamic_level_bytes: true,
  enable_pipelined_write: false,
  bytes_per_sync: 2 ** 20,
  seed: 1,
};

/** For each of our cases that it has an equal of. `share` scales the counts. */
function casesOf(share: number): Record<string, Flags> {
  const count = (most: number): number => Math.ceil(most * share);
  return {
    fillseq: { benchmarks: 'fillseq', batch_size: BATCH },
    fillrandom: { benchmarks: 'filluniquerandom', batch_size: BATCH },
    'fillrandom by put': { benchmarks: 'fillrandom', writes: count(25_000) },
    'readrandom by getSync': { benchmarks: 'readrandom', reads: count(100_000) },
    'multireadrandom of 100': {
      benchmarks: 'multireadrandom',
      multiread_batched: true,
      batch_size: 100,
      reads: count(100_000),
    },
    readseq: { benchmarks: 'readseq' },
    seekrandom: { benchmarks: 'seekrandom', seek_nexts: 10, reads: count(5000) },
  };
}

function runWith(flags: Flags): ReturnType<typeof runCommand> {
  return runCommand(
    'db_bench',
    Object.entries({ ...SETTINGS, ...flags }).map(([name, value]) => `--${name}=${value}`),
  );
}

function trialOf(flags: Flags): Trial {
  return {
    items: 0,
    async run({ report }) {
      const { stdout, peakBytes } = await runWith(flags);
      const last = [...stdout.matchAll(/(\d+) ops\/sec .*?(\d+) operations;.*/g)].at(-1);
      if (!last || /\((\d+) of (?!\1 )\d+ found\)/.test(last[0])) throw new Error(`it printed ${stdout.slice(-200)}`);
      const [rate, items] = [Number(last[1]), Number(last[2])];
      report({ items, ms: (1000 * items) / rate, peakBytes });
    },
  };
}

export function dbBenchFor(group: Group): Contender {
  return {
    name: 'db_bench',
    role: 'reference',
    ...RUNS,
    async prepare(size) {
      const common = { num: size, cache_size: group.cacheBytes(size) };
      const isFilled = group.start !== 'empty';
      if (isFilled) await runWith({ ...common, benchmarks: 'fillseq,compact', batch_size: BATCH });
      else await runWith({ num: 1, benchmarks: 'fillseq' });
      const trials = new Map<string, Trial>();
      for (const [name, flags] of Object.entries(casesOf(Math.min(1, size / FULL_SIZE)))) {
        if (!group.workloads.some((workload) => workload.name === name)) continue;
        // Each run is a new process, which has to fill its cache first.
        const reading = { use_existing_db: true, benchmarks: `readtocache,${flags.benchmarks}` };
        const trial = trialOf({ ...common, ...flags, ...(isFilled && reading) });
        trials.set(name, isFilled ? trial : { ...trial, check: () => rm(FOLDER, { recursive: true }) });
      }
      return trials;
    },
  };
}
