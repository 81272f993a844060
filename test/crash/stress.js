// Writes until it is killed. Each operation goes into the journal before it is called, and again once it has resolved.
import { openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { BackupEngine, open } from '@moraine/kv';
import { randomFor } from './random.js';
import { contentOf, FAMILIES, PASSING, randomOperation, randomOptions } from './workload.js';

const { folder, seed, database, round, wal } = JSON.parse(process.argv[2]);
const random = randomFor(seed, 'operations', round);
const journal = openSync(join(folder, 'journal'), 'a');
const record = (entry) => writeSync(journal, `${JSON.stringify(entry)}\n`);

// It must not outlive a driver that was itself killed.
process.on('disconnect', () => process.exit(1));
process.send('opening');
const db = await open(join(folder, 'db'), randomOptions(random, randomFor(seed, 'database', database)));
const backups = await BackupEngine.open(join(folder, 'backups'), { parallel: random.pick(1, 4) });
process.send('writing');

/** What follows the family in a call of a batch or a transaction. */
function argumentsOf({ call, key, value, ttl }, options) {
  const rest = { ...options, ...(ttl && { ttl }) };
  return [key, ...(call === 'delete' ? [] : [contentOf(value)]), ...(Object.keys(rest).length > 0 ? [rest] : [])];
}

const CALLS = {
  single: ({ changes: [change] }, options) => db.family(change.family)[change.call](...argumentsOf(change, options)),
  batch({ changes }, options) {
    const batch = db.batch();
    for (const change of changes) batch[change.call](db.family(change.family), ...argumentsOf(change));
    return batch.write(options);
  },
  transaction({ mode, transfer: { from, to, amount }, changes }, options) {
    const accounts = db.family('accounts');
    const body = async (tx) => {
      await tx.put(accounts, from, ((await tx.getForUpdate(accounts, from)) ?? 0) - amount);
      for (const change of changes) await tx[change.call](db.family(change.family), ...argumentsOf(change));
      await tx.put(accounts, to, ((await tx.getForUpdate(accounts, to)) ?? 0) + amount);
    };
    return db.transaction(body, { mode, ...options });
  },
  async ingest({ changes }) {
    const family = db.family(changes[0].family);
    const entries = changes.map(({ key, value }) => [key, contentOf(value)]);
    if (random.pick(true, false)) return family.load(entries.reverse());
    const { path } = await family.writeSortedFile(join(folder, 'sorted.sst'), entries);
    await family.ingest([path]);
  },
  createFamily: () => db.createFamily(PASSING, { compression: random.pick('none', 'zstd') }),
  dropFamily: () => db.dropFamily(PASSING),
};

let resolved = 0;

const CHORES = {
  flush: () => db.family(random.pick(...Object.keys(FAMILIES))).flush(),
  compaction: () => db.family(random.pick(...Object.keys(FAMILIES))).compact(),
  async backup() {
    // By its path, it is copied as another process would copy it.
    const source = random.pick(db, db.path);
    await backups.create(source, { flush: random.chance(0.3), metadata: JSON.stringify({ round, resolved }) });
    await backups.purge(2);
  },
};
const running = new Set();

/** A chore that fails ends the process, which fails the round. */
function startChore(name) {
  if (running.has(name)) return;
  running.add(name);
  record({ chore: name, running: true });
  CHORES[name]().then(() => {
    running.delete(name);
    record({ chore: name, running: false });
  });
}

const mostUnderWay = random.pick(1, 4, 32);
const underWay = [];
for (let number = 1; ; number++) {
  const operation = randomOperation(random, `${round}.${number}`, db.listFamilies().includes(PASSING));
  // Only plain writes take their place in the order at the call.
  const runsAlone = operation.kind !== 'single' && operation.kind !== 'batch';
  if (runsAlone || underWay.length >= mostUnderWay) await Promise.all(underWay.splice(0));
  record({ operation });
  const done = CALLS[operation.kind](operation, wal ? { sync: operation.sync } : { wal }).then(() => {
    resolved = Math.max(resolved, number);
    record({ resolved });
  });
  if (runsAlone) await done;
  else underWay.push(done);
  if (random.chance(0.015)) startChore(random.pick(...Object.keys(CHORES)));
}
