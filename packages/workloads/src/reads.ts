/** db_bench's workloads that read. */
import { keyOf } from './data.ts';
import { numbers } from './random.ts';
import { isPending, readOne } from './store.ts';
import { boundedCount, type Workload } from './workload.ts';
import { putRecords } from './writes.ts';

function readRandom(needs: 'get' | 'getSync', most: number): Workload {
  return {
    name: `readrandom by ${needs}`,
    needs,
    step: `one ${needs}`,
    plan({ store, records, random, digest }) {
      const order = numbers(boundedCount(most, records), () => random(records));
      const read = store[needs] as (key: string) => unknown;
      return {
        steps: order.length,
        items: order.length,
        step: (index) => read(keyOf(order[index])),
        see: (value: string | undefined) => digest.add(value),
      };
    },
  };
}

export const READ_BY_GET = readRandom('get', 30_000);
export const READ_BY_GET_SYNC = readRandom('getSync', 100_000);

/** With a `stride`, each batch starts at a random record and takes every `stride`th from there. */
export function multiReadRandom(batch: number, stride?: number): Workload {
  return {
    name: `multireadrandom of ${batch}${stride ? `, stride ${stride}` : ''}`,
    step: 'one getMany',
    plan({ store, records, random, digest }) {
      const steps = boundedCount(Math.min(100_000 / batch, 4000), records);
      const order = numbers(steps * batch, () => random(records));
      for (let i = 0; stride && i < order.length; i++) if (i % batch > 0) order[i] = (order[i - 1] + stride) % records;
      return {
        steps,
        items: order.length,
        step(index) {
          const keys: string[] = [];
          for (let i = index * batch; keys.length < batch; i++) keys.push(keyOf(order[i]));
          return store.getMany(keys);
        },
        see(values: (string | undefined)[]) {
          for (let i = 0; i < batch; i++) digest.add(values[i]);
        },
      };
    },
  };
}

export const READ_SEQ: Workload = {
  name: 'readseq',
  plan: ({ store, records, digest }) => ({
    steps: 1,
    items: records,
    step: () => store.scan(digest.addEntry),
    verify() {
      if (digest.count !== 2 * records) throw new Error(`a scan of ${records} records gave ${digest.count / 2}`);
    },
  }),
};

const SEEK_ENTRIES = 10;

export const SEEK_RANDOM: Workload = {
  name: 'seekrandom',
  step: 'one seek',
  plan({ store, records, random, digest }) {
    const order = numbers(boundedCount(5000, records), () => random(records - SEEK_ENTRIES));
    return {
      steps: order.length,
      items: order.length,
      step: (index) => store.range(keyOf(order[index]), SEEK_ENTRIES, digest.addEntry),
      verify() {
        if (digest.count !== 2 * SEEK_ENTRIES * order.length)
          throw new Error('a seek gave too few or too many entries');
      },
    };
  },
};

const READS_PER_BATCH = 1000;
const WRITES_PER_BATCH = 100;

/** The batch that is under way has odd records, and the reads even ones, so that their race changes no answer. */
export const READ_WHILE_WRITING: Workload = {
  name: 'readwhilewriting',
  plan({ store, records, random, digest }) {
    const steps = boundedCount(20_000 / READS_PER_BATCH, records);
    const reads = numbers(steps * READS_PER_BATCH, () => 2 * random(records >> 1));
    const writes = numbers(steps * WRITES_PER_BATCH, () => 2 * random(records >> 1) + 1);
    async function readSome(index: number): Promise<void> {
      for (let i = index * READS_PER_BATCH; i < (index + 1) * READS_PER_BATCH; i++) {
        const value = readOne(store, keyOf(reads[i]));
        digest.add(isPending(value) ? await value : value);
      }
    }
    const writeSome = (index: number): Promise<unknown> =>
      putRecords(store, writes.subarray(index * WRITES_PER_BATCH, (index + 1) * WRITES_PER_BATCH), index);
    return { steps, items: reads.length, step: (index) => Promise.all([writeSome(index), readSome(index)]) };
  },
};
