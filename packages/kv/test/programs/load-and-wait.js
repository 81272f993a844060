import { setTimeout as sleep } from 'node:timers/promises';
import { open } from '@moraine/kv';

async function* entries() {
  for (let i = 0; i < 5000; i++) yield [String(i), 'x'.repeat(100)];
  await sleep(60_000);
}

const db = await open(process.argv[2], { writeBufferSize: 2 ** 16 });
await db.load(entries());
