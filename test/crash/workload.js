// The random options and operations of the stress process. An operation is plain data, so that it can be recorded.
import { mergeOperators } from '@moraine/kv';

const KEYS = 400;
const PLAIN = ['default', 'tuned', 'blobs'];
const HISTORY = {
  name: 'last-five',
  merge: (existing, operands) => [...(existing ?? []), ...operands.flat()].slice(-5),
};

/** Is created and dropped along the way. */
export const PASSING = 'passing';

export const FAMILIES = {
  default: {},
  tuned: {},
  blobs: {},
  expiring: { ttl: true },
  counts: { merge: mergeOperators.add },
  history: { valueEncoding: 'json', merge: HISTORY },
  accounts: { valueEncoding: 'json' },
};

/** A value is recorded as its label and its length. */
export function contentOf(value) {
  return value?.label === undefined ? value : value.label.padEnd(value.length, value.label);
}

/** `lasting` makes the choices that hold for a database's whole life. */
export function randomOptions(random, lasting) {
  const tuning = (name) => ({
    compaction: lasting.pick('leveled', 'leveled', 'universal'),
    compression: random.pick('none', 'snappy', 'lz4', 'zstd'),
    writeBufferSize: 2 ** random.pick(16, 17, 20, 24),
    blockSize: random.pick(256, 4096, 16_384),
    bloomBitsPerKey: random.pick(0, 10),
    ...(name === 'tuned' && { profile: lasting.pick('latest-value', 'memory-saver', 'real-time'), prefixLength: 2 }),
    ...(name === 'blobs' && { blobs: { minSize: random.pick(0, 512), garbageCollection: random.pick(0.25, 1) } }),
  });
  return {
    families: Object.fromEntries(Object.entries(FAMILIES).map(([name, own]) => [name, { ...own, ...tuning(name) }])),
    blockCache: random.pick(0, 2 ** 20, 2 ** 26),
    rocksdb: {
      max_background_jobs: random.pick(2, 4),
      max_total_wal_size: 2 ** random.pick(18, 22, 29),
      max_manifest_file_size: 2 ** random.pick(12, 30),
      max_open_files: random.pick(-1, 50),
      avoid_flush_during_recovery: random.chance(0.3),
    },
  };
}

const keyAt = (index) => `k${String(index).padStart(3, '0')}`;

function randomChange(random, label, plain) {
  const index = random.below(KEYS);
  const key = keyAt(index);
  const family = random.pick(...plain);
  const value = { label, length: family === 'blobs' ? random.below(6000) : random.below(300) };
  const anyFamily = random.pick(family, family, 'expiring', 'counts', 'history');
  return random.pick(
    ...Array(6).fill({ call: 'put', family, key, value }),
    // One has expired by the time of the check, and the other is far from it.
    { call: 'put', family: 'expiring', key, value, ttl: random.pick(1, 30 * 86_400_000) },
    { call: 'merge', family: 'counts', key, value: random.below(100) },
    { call: 'merge', family: 'history', key, value: [label] },
    { call: 'delete', family: anyFamily, key },
    random.chance(0.2)
      ? { call: 'deleteRange', family: anyFamily, key, value: keyAt(index + 1 + random.below(20)) }
      : { call: 'delete', family, key },
  );
}

export function randomOperation(random, label, hasPassing) {
  const plain = hasPassing ? [...PLAIN, PASSING] : PLAIN;
  const changes = (count) => Array.from({ length: count }, (_, i) => randomChange(random, `${label}.${i} `, plain));
  const sync = random.chance(0.03);
  const roll = random.below(1000);
  if (roll < 450) return { kind: 'single', changes: changes(1), sync };
  if (roll < 900) {
    // Every family names the latest batch, so that one which fell behind the others shows.
    const marks = plain.map((family) => ({ call: 'put', family, key: 'latest', value: label }));
    const count = { call: 'merge', family: 'counts', key: 'batches', value: 1 };
    return { kind: 'batch', changes: [...changes(1 + random.below(12)), ...marks, count], sync };
  }
  if (roll < 992) {
    const transfer = { from: keyAt(random.below(10)), to: keyAt(10 + random.below(10)), amount: random.below(100) };
    const own = changes(3).filter(({ call }) => call !== 'deleteRange');
    return { kind: 'transaction', mode: random.pick('optimistic', 'pessimistic'), transfer, changes: own, sync };
  }
  if (roll < 997) {
    const [family, first] = [random.pick(...plain), random.below(KEYS)];
    const put = (_, i) => ({ call: 'put', family, key: keyAt(first + i), value: { label, length: 100 } });
    return { kind: 'ingest', changes: Array.from({ length: 20 }, put) };
  }
  return { kind: hasPassing ? 'dropFamily' : 'createFamily', changes: [] };
}
