/** What a merge operator or a compaction filter costs in JavaScript, beside the native ones. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Database, type FamilyOptions, mergeOperators, openTemporary } from '@moraine/kv';
import { BATCH, keyOf } from '@moraine/workloads';
import type { Contender, Scenario, Trial } from '../harness/scenario.ts';
import { RUNS } from './contenders.ts';

const OPERANDS = 3;

interface Kind {
  readonly name: string;
  /** Adds numbers. */
  readonly merging: FamilyOptions;
  /** Removes the odd numbers, which are put with `doomed`. */
  readonly filtering: FamilyOptions;
  readonly doomed?: { ttl: number };
}

const NATIVE: Kind = {
  name: 'native',
  merging: { merge: mergeOperators.add },
  filtering: { ttl: true },
  doomed: { ttl: 1 },
};

const SCRIPT: Kind = {
  name: 'JavaScript',
  merging: {
    merge: { name: 'add', merge: (sum, operands) => operands.reduce((total, one) => total + one, sum ?? 0) },
  },
  filtering: { compactionFilter: { name: 'even', filter: (_, number) => (number % 2 ? 'remove' : 'keep') } },
};

type Batch = ReturnType<Database['batch']>;

/** Ends in a file of its own, so that nothing is merged or filtered before the clock starts. */
async function writeFile(db: Database, size: number, add: (batch: Batch, record: number) => void): Promise<void> {
  for (let first = 0; first < size; first += BATCH) {
    const batch = db.batch();
    for (let record = first; record < Math.min(size, first + BATCH); record++) add(batch, record);
    await batch.write();
  }
  await db.flush();
}

function sumByReads(db: Database, size: number): number {
  let sum = 0;
  for (let record = 0; record < size; record++) sum += db.getSync(keyOf(record)) ?? 0;
  return sum;
}

function trialOf(
  size: number,
  options: FamilyOptions,
  fill: (db: Database) => Promise<void>,
  work: (db: Database) => unknown,
): Trial {
  let db: Database;
  let ms: number;
  let answer: string;
  return {
    items: size,
    async before() {
      const family = { valueEncoding: 'json', rocksdb: { disable_auto_compactions: true }, ...options } as const;
      db = await openTemporary({ inMemory: true, families: { default: family } });
      await fill(db);
      // Until the last of the doomed keys has expired.
      await sleep(2);
    },
    async run() {
      const start = performance.now();
      await work(db);
      ms = performance.now() - start;
    },
    async check() {
      answer = `${sumByReads(db, size)} in ${db.property('rocksdb.estimate-num-keys')} stored entries`;
      await db.close();
    },
    answer: () => answer,
    figures: () => ({ 'µs per key': (1000 * ms) / size }),
  };
}

function contenderOf({ name, merging, filtering, doomed }: Kind): Contender {
  return {
    name,
    ...RUNS,
    async prepare(size) {
      const withOperands = async (db: Database): Promise<void> => {
        for (let i = 0; i < OPERANDS; i++)
          await writeFile(db, size, (batch, record) => batch.merge(db, keyOf(record), record + i));
      };
      const withNumbers = (db: Database): Promise<void> =>
        writeFile(db, size, (batch, record) => batch.put(db, keyOf(record), record, record % 2 ? doomed : undefined));
      const compact = (db: Database): Promise<void> => db.compact();
      return new Map([
        ['merge in a read', trialOf(size, merging, withOperands, (db) => sumByReads(db, size))],
        ['merge in a compaction', trialOf(size, merging, withOperands, compact)],
        ['filter in a compaction', trialOf(size, filtering, withNumbers, compact)],
      ]);
    },
  };
}

export const callbackScenario: Scenario = {
  name: 'kv/callbacks',
  description: `Sums of ${OPERANDS} operands a key, and a filter that removes every other key`,
  unit: 'keys',
  size: 50_000,
  quickSize: 2000,
  contenders: [SCRIPT, NATIVE].map(contenderOf),
  baseline: NATIVE.name,
};
