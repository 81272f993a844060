// The writer sets all keys to one rising number. Each reader reports what it should not have seen.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { attach, openTemporary } from '@moraine/kv';

const KEYS = Array.from({ length: 70 }, (_, i) => String(i));
const LAST = 1500;

async function write(db, resolved) {
  for (let number = 0; number <= LAST; number++) {
    const batch = db.batch();
    for (const key of KEYS) batch.put(db, key, number);
    await (number % 100 === 50 ? db.load(KEYS.map((key) => [key, number])) : batch.write());
    Atomics.store(resolved, 0, number);
    // Gaps of many lengths, in which the readers can add rows.
    for (const end = performance.now() + (number % 7) / 20; performance.now() < end; );
  }
}

async function read(db, resolved) {
  const faults = [];
  for (let round = 0, least = 0; least < LAST && faults.length < 5; round++) {
    least = Math.max(least, Atomics.load(resolved, 0));
    const one = db.getSync(KEYS[round % KEYS.length]) ?? 0;
    const all = Array.from(round % 4 ? db.getManySync(KEYS) : await db.getMany(KEYS), (number) => number ?? 0);
    if (one < least || all[0] < one || new Set(all).size > 1) faults.push({ least, one, all: [...new Set(all)] });
    least = all[0];
  }
  return faults;
}

if (isMainThread) {
  const db = await openTemporary({ inMemory: true, valueEncoding: 'json' });
  const resolved = new Int32Array(new SharedArrayBuffer(4));
  const workers = [1, 2].map(() => new Worker(new URL(import.meta.url), { workerData: [db.share(), resolved] }));
  await Promise.all(workers.map((worker) => once(worker, 'message')));
  const reports = Promise.all(workers.map(async (worker) => (await once(worker, 'message'))[0]));
  await write(db, resolved);
  console.log(JSON.stringify(await reports));
} else {
  const db = await attach(workerData[0]);
  parentPort.postMessage('attached');
  parentPort.postMessage(await read(db, workerData[1]));
}
