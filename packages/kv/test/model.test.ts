import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { mergeOperators, open } from '../src/index.ts';
import { folder } from './support.ts';

const concat = (existing, operands) => (existing ?? '') + operands.join('');
const script = { name: 'concat', merge: concat, partialMerge: (operands) => operands.join('') };

/** The same operations must give the same results under each of these. */
const CONFIGURATIONS = {
  plain: { merge: mergeOperators.append },
  'a TTL and blobs': { merge: mergeOperators.append, ttl: 3_600_000, blobs: { minSize: 4 }, prefixLength: 1 },
  'JavaScript callbacks': {
    merge: script,
    compactionFilter: { name: 'keep', filter: () => 'keep' },
    profile: 'memory-saver',
  },
  'universal compaction': { merge: script, ttl: true, compaction: 'universal', profile: 'latest-value' },
};

const NAMES = ['default', 'other'];
const aName = fc.constantFrom(...NAMES);
const aKey = fc.string({ unit: fc.constantFrom('a', 'b', 'c'), maxLength: 2 });
const aValue = fc.string({ maxLength: 6 });
const aPointChange = fc.oneof(
  fc.tuple(fc.constantFrom('put', 'merge', 'merge'), aName, aKey, aValue),
  fc.tuple(fc.constantFrom('put', 'merge', 'merge'), aName, aKey, aValue),
  fc.tuple(fc.constant('delete'), aName, aKey),
);
const aRangeDeletion = fc.tuple(aName, aKey, aKey).map(([name, ...ends]) => ['deleteRange', name, ...ends.sort()]);
const aChange = fc.oneof({ weight: 8, arbitrary: aPointChange }, { weight: 1, arbitrary: aRangeDeletion });
const aStep = fc.oneof(
  { weight: 8, arbitrary: fc.record({ do: fc.constant('change'), change: aChange, wal: fc.boolean() }) },
  {
    weight: 3,
    arbitrary: fc.record({ do: fc.constant('batch'), changes: fc.array(aChange), undone: fc.array(aChange) }),
  },
  {
    weight: 3,
    arbitrary: fc.record({ do: fc.constant('transaction'), changes: fc.array(aPointChange), commit: fc.boolean() }),
  },
  { weight: 1, arbitrary: fc.record({ do: fc.constant('putIfAbsent'), name: aName, key: aKey, value: aValue }) },
  { weight: 3, arbitrary: fc.record({ do: fc.constantFrom('flush', 'flush', 'compact'), name: aName }) },
  { weight: 2, arbitrary: fc.record({ do: fc.constantFrom('snapshot', 'snapshot', 'reopen') }) },
);

function applyTo(model, [type, name, key, value]) {
  const map = model[name];
  if (type === 'put') map.set(key, value);
  if (type === 'merge') map.set(key, concat(map.get(key), [value]));
  if (type === 'delete') map.delete(key);
  if (type === 'deleteRange') for (const other of map.keys()) if (other >= key && other < value) map.delete(other);
}

const copyOf = (model) => Object.fromEntries(NAMES.map((name) => [name, new Map(model[name])]));
const ALL_KEYS = ['', ...'abc'].flatMap((first) => (first ? ['', ...'abc'].map((second) => first + second) : ['']));

/** `call(family, method, ...args)` reads from the database, a snapshot or a transaction. */
async function expectEqual(db, model, call) {
  for (const name of NAMES) {
    const family = db.family(name);
    const entries = [...model[name]].sort(([a], [b]) => (a < b ? -1 : 1));
    const values = ALL_KEYS.map((key) => model[name].get(key));
    const read = await Promise.all([
      call(family, 'entries', [], {}).toArray(),
      call(family, 'entries', [], { reverse: true }).toArray(),
      call(family, 'entries', [], { prefix: 'b' }).toArray(),
      call(family, 'getMany', [ALL_KEYS], {}),
      Promise.all(ALL_KEYS.map((key) => call(family, 'get', [key], {}))),
    ]);
    const expected = [entries, entries.toReversed(), entries.filter(([key]) => key[0] === 'b'), values, values];
    expect(JSON.stringify(read)).toBe(JSON.stringify(expected));
  }
}

const readingAt = (snapshot) => (family, method, args, options) => family[method](...args, { ...options, snapshot });

async function play(steps, options) {
  const path = folder();
  const reopen = () => open(path, { families: { default: options, other: options } });
  let db = await reopen();
  let model = { default: new Map(), other: new Map() };
  let snapshots = [];
  const actions = {
    async change({ change, wal }) {
      const [type, name, ...args] = change;
      await db.family(name)[type](...args, { wal });
      applyTo(model, change);
    },
    async batch({ changes, undone }) {
      const batch = db.batch();
      const add = ([type, name, ...args]) => batch[type](db.family(name), ...args);
      changes.forEach(add);
      batch.savePoint();
      undone.forEach(add);
      await batch.rollbackToSavePoint().write();
      for (const change of changes) applyTo(model, change);
    },
    async transaction({ changes, commit }) {
      using tx = db.beginTransaction({ mode: changes.length % 2 ? 'optimistic' : 'pessimistic' });
      const inside = copyOf(model);
      for (const [type, name, ...args] of changes) await tx[type](db.family(name), ...args);
      for (const change of changes) applyTo(inside, change);
      await expectEqual(db, inside, (family, method, args, scan) => tx[method](family, ...args, scan));
      if (commit) model = await tx.commit().then(() => inside);
    },
    async putIfAbsent({ name, key, value }) {
      expect(await db.family(name).putIfAbsent(key, value)).toBe(!model[name].has(key));
      if (!model[name].has(key)) model[name].set(key, value);
    },
    flush: ({ name }) => db.family(name).flush(),
    compact: ({ name }) => db.family(name).compact(),
    snapshot() {
      if (snapshots.length === 2) snapshots.shift()[0].close();
      snapshots.push([db.snapshot(), copyOf(model)]);
    },
    async reopen() {
      snapshots = [];
      db = await db.close().then(reopen);
    },
  };
  try {
    for (const step of steps) {
      await actions[step.do](step);
      for (const [snapshot, state] of [[undefined, model], ...snapshots])
        await expectEqual(db, state, readingAt(snapshot));
    }
  } finally {
    await db.close();
  }
}

test.each(Object.entries(CONFIGURATIONS))(
  'random operations agree with a Map, with %s',
  async (_, options) => {
    const property = fc.asyncProperty(fc.array(aStep, { minLength: 30, maxLength: 120, size: 'max' }), (steps) =>
      play(steps, options),
    );
    await fc.assert(property, { seed: Number(process.env.SEED ?? 6), numRuns: Number(process.env.RUNS ?? 8) });
  },
  600_000,
);
