// Writes batches whose parts must agree, on buffers so small that files come and go all the time.
import { setTimeout as sleep } from 'node:timers/promises';
import { mergeOperators, open } from '@moraine/kv';

const families = { rows: { writeBufferSize: 2 ** 16, blobs: { minSize: 100 } }, count: { merge: mergeOperators.add } };
const db = await open(process.argv[2], { families, rocksdb: { max_manifest_file_size: 4096 } });
const [rows, count] = [db.family('rows'), db.family('count')];
for (let n = 1; n <= 200_000; n++) {
  await db.batch().put(rows, `${n}`, `${n}`.repeat(100)).merge(count, 'n', 1).put(db, 'latest', `${n}`).write();
  if (n % 20 === 0) await sleep(1, console.log(n));
  if (n % 200 === 0) await Promise.all([db.compact(), rows.compact(), count.compact()]);
}
