// Calls the whole public API in a seeded random order, with right and wrong arguments, mostly without waiting.
// Every call must settle, with a result or a coded error. Prints how often each outcome came up.
import { writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { attach, BlockCache, KvError, mergeOperators, open, openTemporary, RateLimiter } from '@moraine/kv';
import { openLists } from '@moraine/kv/lists';
import fc from 'fast-check';

const [folder, seed, count, ending] = process.argv.slice(2);
// A wrong argument can be taken for a relative path.
process.chdir(folder);

const numbers = fc.sample(fc.noBias(fc.nat()), { seed: Number(seed), numRuns: 100_003 });
let drawn = 0;
const below = (limit) => numbers[drawn++ % numbers.length] % limit;
const pick = (...choices) => choices[below(choices.length)];
const some = (options) => Object.fromEntries(Object.entries(options).filter(() => below(3) === 0));
const several = (make) => Array.from({ length: below(4) }, make);

const made = { db: [], family: [], iterator: [], snapshot: [], batch: [], tx: [], lists: [] };
const recent = (kind) => made[kind].at(-1 - below(Math.min(made[kind].length, below(8) === 0 ? 12 : 2) || 1));
const junk = () =>
  pick(
    undefined,
    null,
    0,
    -1,
    2 ** 53,
    Number.NaN,
    1n,
    '',
    '\0',
    'junk',
    Symbol('s'),
    [],
    [[]],
    {},
    { sync: 1 },
    () => {},
    new Uint8Array(0),
    new Float64Array(2),
    Object.create(null),
    recent(pick(...Object.keys(made))),
  );

let nesting = 0;
function callBack(result) {
  if (nesting < 2 && below(10) === 0) {
    nesting++;
    step();
    nesting--;
  }
  if (below(20) === 0) throw new Error('thrown by a callback');
  return below(20) === 0 ? junk() : result;
}

const key = () => pick('', 'a', 'ab', 'b', 'c', `k${below(50)}`);
const value = () => pick('', 'v', 'v', 'w'.repeat(below(100_000)), 1, ['x']);
const name = () => pick('default', 'a', 'b', 'c');
const family = () => recent(pick('db', 'family'));
const file = () => join(folder, `${below(3)}.sst`);
const writing = () => some({ [pick('sync', 'wal')]: pick(true, false) });
const reading = () => some({ snapshot: recent('snapshot') });
const range = () => some({ prefix: key(), [pick('gt', 'gte')]: key(), [pick('lt', 'lte')]: key() });
const scan = () => ({ ...range(), ...some({ reverse: true, limit: below(5) }) });
const limiter = new RateLimiter({ bytesPerSecond: 1e9, refillPeriod: 1 });
const cache = new BlockCache(100_000);
const familyOptions = () =>
  some({
    merge: pick(mergeOperators.append, mergeOperators.add, {
      name: 'm',
      merge: () => callBack('m'),
      partialMerge: () => callBack('p'),
    }),
    compactionFilter: {
      name: 'f',
      filter: () => callBack(pick('keep', 'remove', { value: 'f' }, { skipUntil: key() })),
    },
    ...pick(
      { ttl: pick(1, true) },
      { writeBufferSize: 2 ** 16, blobs: { minSize: 0 } },
      { prefixLength: 1, compaction: pick('universal', { fifo: { maxSize: 1000 } }) },
      { valueEncoding: pick('json', { name: 'c', encode: (text) => callBack(text), decode: () => callBack('d') }) },
    ),
  });
const engineOptions = () => ({
  families: { [name()]: familyOptions() },
  ...some({ rateLimiter: limiter, blockCache: cache, statistics: true }),
});
const txOptions = () => ({ lockTimeout: 5, ...some({ mode: 'optimistic', snapshot: true, expiry: 5, sync: true }) });
const none = () => [];
const each = (methods, use) => Object.fromEntries(methods.map((method) => [method, use]));

/** For each kind of object: its methods, with their arguments and the kind of object that they give. */
const API = {
  family: {
    ...each(['get', 'getSync', 'has', 'expiresAt'], [() => [key(), reading()]]),
    ...each(['put', 'merge', 'putIfAbsent'], [() => [key(), value(), writing()]]),
    ...each(['entries', 'keys', 'values'], [() => [{ ...scan(), ...reading() }], 'iterator']),
    getMany: [() => [several(key), reading()]],
    getManySync: [() => [several(key), reading()]],
    delete: [() => [key(), writing()]],
    singleDelete: [() => [key(), writing()]],
    deleteRange: [() => [key(), key(), writing()]],
    flush: [none],
    compact: [() => [range()]],
    approximateSize: [() => [range()]],
    property: [() => [`rocksdb.${pick('stats', 'sstables', 'num-files-at-level99', 'estimate-oldest-key-time', '')}`]],
    writeSortedFile: [() => [file(), several(() => [key(), value()]).sort()]],
    ingest: [() => [[file()]]],
    load: [() => [several(() => [key(), value()])]],
  },
  db: {
    family: [() => [name()], 'family'],
    openFamily: [() => [name(), familyOptions()], 'family'],
    createFamily: [() => [name(), familyOptions()], 'family'],
    dropFamily: [() => [name()]],
    batch: [none, 'batch'],
    snapshot: [none, 'snapshot'],
    beginTransaction: [() => [txOptions()], 'tx'],
    transaction: [() => [(tx) => tx.put(family(), key(), value()), txOptions()]],
    getManyAcross: [() => [several(() => [family(), key()]), reading()]],
    ingestAcross: [() => [several(() => [family(), [file()]])]],
    setScenario: [() => [pick('normal', 'prefer-write', 'bulk-load')]],
    ...each(['listFamilies', 'catchUp', 'statistics', 'cacheUsage'], [none]),
  },
  iterator: { next: [none], nextMany: [() => [1 + below(9)]], toArray: [none], seek: [() => [key()]], close: [none] },
  snapshot: { close: [none] },
  batch: {
    ...each(['put', 'merge'], [() => [family(), key(), value()]]),
    ...each(['savePoint', 'rollbackToSavePoint', 'clear'], [none]),
    deleteRange: [() => [family(), key(), key()]],
    write: [() => [writing()]],
  },
  tx: {
    ...each(['get', 'getForUpdate', 'delete'], [() => [family(), key()]]),
    ...each(['put', 'merge'], [() => [family(), key(), value()]]),
    ...each(['savePoint', 'rollbackToSavePoint', 'commit', 'rollback'], [none]),
    getMany: [() => [family(), several(key)]],
    entries: [() => [family(), scan()], 'iterator'],
  },
  lists: { rpush: [() => [key(), value()]], lpop: [() => [key()]], lrem: [() => [key(), 0, value()]] },
};

const outcomes = {};
const pending = new Set();
let stopped = false;

async function attempt(label, call, gives) {
  const entry = { label };
  pending.add(entry);
  let outcome = 'ok';
  try {
    const result = await call();
    if (gives) made[gives].push(result);
    if (gives === 'db') result.on('callbackError', () => {}).on('backgroundError', () => {});
  } catch (error) {
    if (!(error instanceof KvError)) throw new Error(`${label} failed without a code`, { cause: error });
    outcome = error.code;
  }
  outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  pending.delete(entry);
}

function openSomething() {
  const path = join(folder, `db${below(2)}`);
  const opener = pick(
    () => open(path, engineOptions()),
    () => open(path, engineOptions()),
    () => open(path, { [pick('readOnly', 'secondary')]: true }),
    () => openTemporary({ inMemory: true, ...engineOptions() }),
    () => attach(recent('db')?.share()),
  );
  return attempt('open', opener, 'db');
}

function step() {
  if (stopped) return undefined;
  const roll = below(300);
  if (roll < 2 || made.db.length === 0) return openSomething();
  if (roll < 4) return attempt('close', () => recent('db').close());
  if (roll < 5) return attempt('openLists', () => openLists(recent('db')), 'lists');
  if (roll < 6) return globalThis.gc();
  const kind = pick(
    'family',
    'family',
    'family',
    'family',
    'db',
    'db',
    'batch',
    'tx',
    'iterator',
    pick('snapshot', 'lists'),
  );
  const target = kind === 'family' ? family() : recent(kind);
  const [method, [makeArguments, gives]] = pick(...Object.entries(API[kind]));
  const args = makeArguments().map((argument) => (below(15) === 0 ? junk() : argument));
  return target && attempt(`${kind}.${method}`, () => target[method](...args), gives);
}

const watchdog = setTimeout(() => {
  throw new Error(`These never settled: ${[...pending].map(({ label }) => label)}`);
}, 120_000);

for (let i = 0; i < Number(count); i++) {
  const settled = step();
  if (below(5) === 0 || made.db.length === 0) await Promise.race([settled, sleep(20)]);
  if (made.db.length > 0 && made.db.at(-1).closed && below(4) === 0) await openSomething();
  for (const kind of ['iterator', 'snapshot', 'batch', 'tx']) made[kind].splice(0, made[kind].length - 12);
}
stopped = true;
if (ending === 'exit') {
  writeSync(1, JSON.stringify(outcomes));
  process.exit();
}
while (pending.size > 0) await sleep(10);
clearTimeout(watchdog);
writeSync(1, JSON.stringify(outcomes));
