/** db_bench's workloads that write. */
import { keyOf, valueFor } from './data.ts';
import { numbers, shuffled } from './random.ts';
import { BATCH, type Store } from './store.ts';
import { boundedCount, type Job, type Situation, type Workload } from './workload.ts';

export function putRecords(store: Store, records: Uint32Array, version: number): Promise<unknown> {
  const keys: string[] = [];
  const values: string[] = [];
  for (let i = 0; i < records.length; i++) {
    keys.push(keyOf(records[i]));
    values.push(valueFor(records[i], version));
  }
  return store.putMany(keys, values);
}

export async function readBack({ store, digest }: Situation, records: Uint32Array, version: number): Promise<void> {
  const keys = Array.from(records, keyOf);
  for (const [i, value] of (await store.getMany(keys)).entries()) {
    if (value !== valueFor(records[i], version)) throw new Error(`the key ${keys[i]} has the wrong value ${value}`);
    digest.add(value);
  }
}

function sampleOf(order: Uint32Array): Uint32Array {
  const count = Math.min(order.length, BATCH);
  return numbers(count, (i) => order[Math.ceil(((i + 1) * order.length) / count) - 1]);
}

function inBatches(situation: Situation, order: Uint32Array, version: number): Job {
  return {
    steps: Math.ceil(order.length / BATCH),
    items: order.length,
    step: (index) => putRecords(situation.store, order.subarray(index * BATCH, (index + 1) * BATCH), version),
    verify: () => readBack(situation, sampleOf(order), version),
  };
}

function randomRecords({ records, random }: Situation, most: number): Uint32Array {
  return numbers(boundedCount(most, records), () => random(records));
}

function singlePuts(name: string, needs: 'put' | 'putDurably', most: number): Workload {
  return {
    name,
    needs,
    step: 'one put',
    plan(situation) {
      const order = randomRecords(situation, most);
      const version = 1 + situation.random(1000);
      const put = situation.store[needs] as Store['put'];
      return {
        steps: order.length,
        items: order.length,
        step: (index) => put(keyOf(order[index]), valueFor(order[index], version)),
        verify: () => readBack(situation, sampleOf(order), version),
      };
    },
  };
}

export const FILL_SEQ: Workload = {
  name: 'fillseq',
  step: 'one batch',
  plan: (situation) => inBatches(situation, numbers(situation.records, Number), 0),
};

export const FILL_RANDOM: Workload = {
  name: 'fillrandom',
  step: 'one batch',
  plan: (situation) => inBatches(situation, shuffled(situation.records, situation.random), 0),
};

export const BULK_LOAD: Workload = {
  name: 'bulk load',
  needs: 'load',
  plan(situation) {
    const order = shuffled(situation.records, situation.random);
    function* entries(): Generator<[string, string]> {
      for (let i = 0; i < order.length; i++) yield [keyOf(order[i]), valueFor(order[i])];
    }
    return {
      steps: 1,
      items: order.length,
      step: () => situation.store.load?.(entries()),
      verify: () => readBack(situation, sampleOf(order), 0),
    };
  },
};

export const FILL_BY_PUTS = singlePuts('fillrandom by put', 'put', 25_000);
export const FILL_SYNC = singlePuts('fillsync', 'putDurably', 200);
export const OVERWRITE_BY_PUTS = singlePuts('overwrite by put', 'put', 25_000);

export const OVERWRITE: Workload = {
  name: 'overwrite',
  step: 'one batch',
  plan: (situation) => inBatches(situation, randomRecords(situation, 100_000), 1 + situation.random(1000)),
};

export const MERGE_RANDOM: Workload = {
  name: 'mergerandom',
  needs: 'merge',
  step: 'one merge',
  plan(situation) {
    const { store, digest } = situation;
    const order = randomRecords(situation, 50_000);
    return {
      steps: order.length,
      items: order.length,
      step: (index) => store.merge?.(keyOf(order[index]), valueFor(index)),
      async verify() {
        await store.scan((key, value) => digest.addEntry(key, value.replaceAll(',', '')));
        if (digest.count !== 2 * new Set(order).size) throw new Error('the merged keys are not all there');
      },
    };
  },
};
