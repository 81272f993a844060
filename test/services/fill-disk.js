// Runs on a small file system of its own. Prints what happened at each step as JSON.
import { randomBytes } from 'node:crypto';
import { rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BackupEngine, open, verifyDatabase } from '@moraine/kv';

const [disk, fullAt] = process.argv.slice(2);
const { blocks, bsize } = statfsSync(disk);
if (blocks * bsize > 2 ** 26) throw new Error(`${disk} is not a small file system`);

const failureOf = (call) =>
  call.then(
    () => undefined,
    ({ code, message }) => ({ code, message }),
  );
const path = join(disk, 'db');
const value = randomBytes(5000).toString('hex');
const written = [];

function fillDisk(leaving) {
  writeFileSync(join(disk, 'ballast'), Buffer.alloc(statfsSync(disk).bavail * bsize - leaving));
}

async function put(options) {
  const key = `key ${written.length}`;
  await db.put(key, value, options);
  written.push(key);
}

async function writeUntilRefused(options) {
  for (let i = 0; i < 10_000; i++) await put(options);
}

async function countWhole() {
  return (await db.getMany(written)).filter((found) => found === value).length;
}

let db = await open(path, { compression: 'none', families: { other: {} } });
db.on('backgroundError', () => {});
const backups = await BackupEngine.open(join(disk, 'backups'));
for (let i = 0; i < 100; i++) await put();
await backups.create(db);
for (let i = 0; i < 100; i++) await put();
if (fullAt === 'compaction' || fullAt === 'first write') await db.flush();
fillDisk(fullAt === 'first write' || fullAt === 'new family' ? 0 : 2 ** 17);

const STEPS = {
  write: () => writeUntilRefused(),
  'sync write': () => writeUntilRefused({ sync: true }),
  'first write': () => put(),
  'new family': () => db.createFamily('new', { ttl: true }),
  flush: () => db.flush(),
  compaction: () => db.compact(),
  backup: () => backups.create(db, { flush: false }),
  restore: () => backups.restore(join(disk, 'restored')),
  close: () => writeUntilRefused(),
};
const report = { refusal: await failureOf(STEPS[fullAt]()) };
report.later = await failureOf(writeUntilRefused());
const OTHER_CALLS = [
  () => db.flush(),
  () => db.compact(),
  () => db.checkpoint(join(disk, 'checkpoint')),
  () => backups.create(db, { flush: false }),
  () => db.createFamily('another', { ttl: true }),
  () => db.transaction((tx) => tx.put(db, 'refused', value), { sync: true }),
];
report.others = [];
for (const call of OTHER_CALLS) report.others.push((await failureOf(call()))?.code);
report.unreadWhileFull = written.length - (await countWhole());
if (fullAt === 'close') await db.close().catch(() => {});

rmSync(join(disk, 'ballast'));
if (fullAt === 'close') db = await open(path);
report.withRoom = await failureOf(put());
await db.compact();
await backups.create(db);
await db.close();

await verifyDatabase(path);
report.backups = (await backups.verify()).length;
db = await open(path);
report.lost = written.length - (await countWhole());
await db.close();
console.log(JSON.stringify(report));
