import { once } from 'node:events';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { attach, mergeOperators, open } from '@moraine/kv';
import { openLists } from '@moraine/kv/lists';

async function work(db) {
  const lists = await openLists(db);
  for (let i = 0; i < 300; i++) {
    await db.transaction(async (tx) => tx.put(db, 'count', ((await tx.getForUpdate(db, 'count')) ?? 0) + 1));
    await lists.rpush('list', 'x');
    if (await db.putIfAbsent(`prize ${i}`, 1)) await db.merge('claimed', 1);
  }
}

if (isMainThread) {
  const db = await open(process.argv[2], { merge: mergeOperators.add });
  const lists = await openLists(db);
  const workers = [1, 2, 3].map(() => new Worker(new URL(import.meta.url), { workerData: db.share() }));
  await Promise.all(workers.map((worker) => once(worker, 'exit')));
  const [count, claimed] = await db.getMany(['count', 'claimed']);
  console.log(JSON.stringify({ count, listed: (await lists.lrange('list', 0, -1)).length, claimed }));
} else {
  await work(await attach(workerData));
}
