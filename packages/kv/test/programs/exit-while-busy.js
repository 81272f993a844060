// Ends the process in one of several ways while a compaction waits for JavaScript, and writes and reads are under way.
import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { open, openTemporary } from '@moraine/kv';

const [path, how] = process.argv.slice(2);
let filtered = 0;
const filter = () => {
  if (++filtered === 10 && how === 'exit in a filter') process.exit();
  return 'keep';
};
const db = await open(path, { compactionFilter: { name: 'count', filter } });
writeSync(1, (await openTemporary()).path);
const batch = db.batch();
for (let i = 0; i < 50_000; i++) batch.put(db, `${i}`, 'value');
await batch.write();
await db.put('unlogged', 'kept', { wal: false });

db.compact();
while (filtered === 0) await sleep(1);
for (let i = 0; i < 100; i++) {
  db.put('busy', 'v', { sync: true });
  db.entries().next();
  db.getMany(['1', '2']);
}
db.snapshot();
db.beginTransaction({ expiry: 3_600_000 }).put(db, 'uncommitted', 'v');
open(`${path}/another`);

if (how === 'exit without listeners') process.removeAllListeners('exit');
if (how === 'throw') throw new Error('uncaught');
if (how.startsWith('exit') && how !== 'exit in a filter') process.exit();
