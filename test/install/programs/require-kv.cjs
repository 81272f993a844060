const { mergeOperators, open } = require('@moraine/kv');
const { MoraineLevel } = require('@moraine/kv/level');
const { openLists } = require('@moraine/kv/lists');
const { S3Backups } = require('@moraine/kv/s3');

async function main() {
  const db = await open('required', { families: { hits: { merge: mergeOperators.add } } });
  await db.family('hits').merge('/', 2);
  const level = new MoraineLevel(db);
  await level.put('user', 'ada');
  const lists = await openLists(db);
  await lists.rpush('waiting', 'job');
  console.log(
    await db.family('hits').get('/'),
    await db.get('user'),
    await lists.lrange('waiting', 0, -1),
    typeof S3Backups,
  );
  await level.close();
  await db.close();
}

main();
