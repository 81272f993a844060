// Prints the process's memory in MB after 2,000 and after 10,000 multi-gets of 500 keys.
import { setImmediate } from 'node:timers/promises';
import { openTemporary } from '@moraine/kv';

const db = await openTemporary({ inMemory: true, valueEncoding: 'buffer' });
const keys = Array.from({ length: 500 }, (_, i) => `key ${i}`);
for (const key of keys) await db.put(key, Buffer.alloc(100));
await db.flush();

const megabytes = [];
for (const rounds of [2000, 8000]) {
  for (let i = 0; i < rounds; i += 2) await Promise.all([db.getMany(keys), db.getMany(keys)]);
  globalThis.gc();
  await setImmediate();
  megabytes.push(process.memoryUsage.rss() / 1e6);
}
console.log(JSON.stringify(megabytes));
