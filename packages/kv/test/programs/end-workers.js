// Ends a worker while it commits, compacts and scans, twenty times, and prints what had resolved and what is stored.
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { attach, open } from '@moraine/kv';

const options = {
  valueEncoding: 'json',
  compactionFilter: { name: 'keep', filter: () => 'keep' },
  families: { copy: { valueEncoding: 'json' } },
};

async function repeat(step) {
  for (;;) await step();
}

if (isMainThread) {
  const [path, how] = process.argv.slice(2);
  const held = how === 'attaches' ? await open(path, options) : undefined;
  const rounds = [];
  for (let round = 0; round < 20; round++) {
    const progress = new Int32Array(new SharedArrayBuffer(4));
    const worker = new Worker(new URL(import.meta.url), { workerData: { path, shared: held?.share(), progress } });
    while (Atomics.load(progress, 0) === 0) await sleep(1);
    await sleep(round * 2);
    await worker.terminate();
    const db = held ?? (await open(path));
    rounds.push({ resolved: progress[0], stored: await db.get('count'), copy: await db.family('copy').get('count') });
    if (!held) await db.close();
  }
  console.log(JSON.stringify(rounds));
} else {
  const { path, shared, progress } = workerData;
  const db = shared ? await attach(shared) : await open(path, options);
  const increment = async (tx) => {
    const count = ((await tx.getForUpdate(db, 'count')) ?? 0) + 1;
    await tx.put(db.family('copy'), 'count', count);
    for (const key of ['count', ...Array(50).keys()]) await tx.put(db, `${key}`, count);
    return count;
  };
  await Promise.all([
    repeat(async () => Atomics.store(progress, 0, await db.transaction(increment, { sync: progress[0] % 2 === 0 }))),
    repeat(() => db.compact()),
    repeat(() => db.entries().toArray()),
  ]);
}
