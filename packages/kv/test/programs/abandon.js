// Drops iterators, snapshots and transactions without closing them, then closes the database under live ones.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { open } from '@moraine/kv';

const db = await open(process.argv[2]);
const batch = db.batch();
for (let i = 0; i < 30_000; i++) batch.put(db, `${i}`, 'value');
await batch.write();

async function abandonSome() {
  for (let i = 0; i < 100; i++) await db.entries({ snapshot: db.snapshot() }).next();
  await db.beginTransaction({ snapshot: true }).put(db, 'locked', 'v');
}
await abandonSome();
for (let tries = 0; db.property('rocksdb.num-snapshots') !== '0'; tries++) {
  assert(tries < 500, 'abandoned snapshots were never released');
  globalThis.gc();
  await sleep(10);
}
await db.transaction((tx) => tx.put(db, 'locked', 'free again'));

await abandonSome();
const reading = Array.from({ length: 100 }, () => db.entries().toArray());
const outcomes = Promise.allSettled(reading);
await sleep(5);
globalThis.gc();
await db.close();
globalThis.gc();
console.log([...new Set((await outcomes).map(({ reason }) => reason?.code))].join());
