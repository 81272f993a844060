/** The core workloads of the Yahoo! Cloud Serving Benchmark, with one client and one field a record. */
import { keyOf, valueFor } from './data.ts';
import { scattered, zipfian } from './random.ts';
import { readOne } from './store.ts';
import { boundedCount, type Situation, type Workload } from './workload.ts';

type Action = 'read' | 'update' | 'insert' | 'scan' | 'read-modify-write';

interface Mix {
  readonly usual: Action;
  readonly other: Action;
  readonly percentOther: number;
  /** Whether the newest records are the popular ones. */
  readonly latest?: boolean;
  readonly operations?: number;
}

const LONGEST_SCAN = 100;

const MIXES: Record<string, Mix> = {
  A: { usual: 'read', other: 'update', percentOther: 50 },
  B: { usual: 'read', other: 'update', percentOther: 5 },
  C: { usual: 'read', other: 'read', percentOther: 0 },
  D: { usual: 'read', other: 'insert', percentOther: 5, latest: true },
  E: { usual: 'scan', other: 'insert', percentOther: 5, operations: 2000 },
  F: { usual: 'read', other: 'read-modify-write', percentOther: 50 },
};

interface Operation {
  readonly action: Action;
  readonly record: number;
  /** The length of a scan, or the version that is written. */
  readonly amount: number;
}

function operationsOf(mix: Mix, situation: Situation): Operation[] {
  const { records, random } = situation;
  const nextRank = zipfian(records, random);
  const popular = (): number => (mix.latest ? situation.records - 1 - nextRank() : scattered(nextRank(), records));
  return Array.from({ length: boundedCount(mix.operations ?? 10_000, records) }, () => {
    const action = random(100) < mix.percentOther ? mix.other : mix.usual;
    return { action, record: action === 'insert' ? situation.records++ : popular(), amount: 1 + random(LONGEST_SCAN) };
  });
}

function ycsb(letter: string, mix: Mix): Workload {
  return {
    name: `YCSB ${letter}`,
    step: 'one operation',
    plan(situation) {
      const { store, digest } = situation;
      const operations = operationsOf(mix, situation);
      let current: Action;
      async function readModifyWrite(key: string, suffix: string): Promise<void> {
        const value = await readOne(store, key);
        digest.add(value);
        await store.put(key, (value as string).slice(suffix.length) + suffix);
      }
      return {
        steps: operations.length,
        items: operations.length,
        step(index) {
          const { action, record, amount } = operations[index];
          const key = keyOf(record);
          current = action;
          if (action === 'read') return readOne(store, key);
          if (action === 'scan') return store.range(key, amount, digest.addEntry);
          if (action === 'read-modify-write') return readModifyWrite(key, String(amount));
          return store.put(key, valueFor(record, amount));
        },
        see(value: string | undefined) {
          if (current === 'read') digest.add(value);
        },
      };
    },
  };
}

export const YCSB = Object.entries(MIXES).map(([letter, mix]) => ycsb(letter, mix));
