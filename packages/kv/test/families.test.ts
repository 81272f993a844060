import { expect, test } from '@jest/globals';
import { mergeOperators, open } from '../src/index.ts';
import { expectCode, fill, folder, inMemory, openAt } from './support.ts';

test('three families reopen by the path alone, with their encodings', async () => {
  const path = folder();
  const families = { a: { valueEncoding: 'json' }, b: { keyEncoding: 'ordered', valueEncoding: 'msgpack' }, c: {} };
  const db = await openAt(path, { families });
  await db
    .batch()
    .put(db.family('a'), 'k', { n: 1 })
    .put(db.family('b'), [1, 'x'], [2])
    .put(db.family('c'), 'k', 'v')
    .write();
  await db.close();

  const again = await openAt(path);
  expect(again.listFamilies()).toEqual(['default', 'a', 'b', 'c']);
  const contents = await Promise.all(['a', 'b', 'c'].map((name) => again.family(name).entries().toArray()));
  expect(contents).toEqual([[['k', { n: 1 }]], [[[1, 'x'], [2]]], [['k', 'v']]]);
});

test('families are created, listed and dropped at run time', async () => {
  const path = folder();
  const db = await openAt(path);
  const [one, same] = await Promise.all([db.openFamily('logs', { valueEncoding: 'json' }), db.openFamily('logs')]);
  expect(same).toBe(one);
  expect(db.family('logs')).toBe(one);
  expect(db.family('default')).toBe(db);
  await one.put('k', [1]);
  await expectCode(db.createFamily('logs'), 'KV_FAMILY_EXISTS');
  await expectCode(() => db.family('log'), 'KV_UNKNOWN_FAMILY', /Did you mean "logs"/);
  await expectCode(db.dropFamily('default'), 'KV_INVALID_ARGUMENT');
  await expectCode(db.openFamily('moraine.catalog'), 'KV_INVALID_ARGUMENT', /reserved/);

  const [, fresh] = await Promise.all([db.dropFamily('logs'), db.createFamily('logs')]);
  await expectCode(one.get('k'), 'KV_FAMILY_DROPPED', /"logs"/);
  expect(await fresh.get('k')).toBeUndefined();
  await fresh.put('k', 'not json');
  await db.close();
  expect(await (await openAt(path)).family('logs').get('k')).toBe('not json');
});

test.each(['__proto__', 'a b', 'x"]#=\\', '名前/..'])('a family can be named %s', async (name) => {
  const path = folder();
  const db = await openAt(path);
  await (await db.createFamily(name, { valueEncoding: 'json' })).put('k', 1);
  await db.close();
  expect(await (await openAt(path)).family(name).get('k')).toBe(1);
});

test('a write that races the drop of its family fails alone', async () => {
  const db = await inMemory({ families: { doomed: {}, kept: {} } });
  const [doomed, kept] = [db.family('doomed'), db.family('kept')];
  const late = db.batch().put(kept, 'half', 'v').put(doomed, 'k', 'v');
  const iterator = doomed.entries();
  const outcomes = await Promise.allSettled([
    doomed.put('early', 'v', { sync: true }),
    db.dropFamily('doomed'),
    kept.put('before', 'v'),
    late.write(),
    doomed.put('late', 'v'),
    kept.put('after', 'v'),
    iterator.next(),
  ]);
  const dropped = 'KV_FAMILY_DROPPED';
  expect(outcomes.map(({ reason }) => reason?.code)).toEqual([
    undefined,
    undefined,
    undefined,
    dropped,
    dropped,
    undefined,
    dropped,
  ]);
  await expectCode(late.write(), dropped);
  await kept.put('later', 'v');
  expect(await kept.keys().toArray()).toEqual(['after', 'before', 'later']);
});

test('each family has its own compression, which is remembered', async () => {
  const path = folder();
  const kinds = ['none', 'snappy', 'lz4', 'zstd'];
  await (
    await open(path, { families: Object.fromEntries(kinds.map((kind) => [kind, { compression: kind }])) })
  ).close();
  const db = await openAt(path);
  const sizes = [];
  for (const family of kinds.map((kind) => db.family(kind))) {
    await fill(db, family, 2000, (i) => `reading ${i} `.repeat(20));
    await family.flush();
    sizes.push(Number(family.property('rocksdb.total-sst-files-size')));
  }
  expect(new Set(sizes).size).toBe(4);
  for (const size of sizes.slice(1)) expect(size).toBeLessThan(sizes[0] / 3);
});

test('a TTL or an operator can be added or changed only while the family is empty', async () => {
  const path = folder();
  await (await open(path, { families: { a: {} } })).close();
  const db = await openAt(path, { families: { a: { merge: mergeOperators.add } } });
  await db.family('a').merge('k', 2);
  await expectCode(db.openFamily('a', { ttl: 1000 }), 'KV_INCOMPATIBLE');
  await db.close();
  await expectCode(
    open(path, { families: { a: { merge: mergeOperators.max } } }),
    'KV_INCOMPATIBLE',
    /has mergeOperators.add.*mergeOperators.max/,
  );
  expect(await (await openAt(path)).family('a').get('k')).toBe(2);
});
