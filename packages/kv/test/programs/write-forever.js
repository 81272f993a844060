// Counts up in two families at once, with flushes and compactions, and prints each count once it has resolved.
import { writeSync } from 'node:fs';
import { open } from '@moraine/kv';

const db = await open(process.argv[2], { valueEncoding: 'json', families: { copy: { valueEncoding: 'json' } } });
const deadline = Date.now() + 60_000;
for (let count = 1; Date.now() < deadline; count++) {
  await db
    .batch()
    .put(db, 'count', count)
    .put(db.family('copy'), 'count', count)
    .write({ sync: count % 10 === 0 });
  writeSync(1, `${count}\n`);
  if (count % 100 === 0) await Promise.all([db.compact(), db.family('copy').flush()]);
}
