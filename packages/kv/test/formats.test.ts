import { expect, test } from '@jest/globals';
import { mergeOperators, open } from '../src/index.ts';
import { asStored, lookupOf, readSync } from '../src/reads.ts';
import { expectCode, folder, inMemory, openAt } from './support.ts';

const storedHex = (family, key) =>
  readSync(family.connection, lookupOf(family.connection, family.schema, key), 0, asStored).toString('hex');

function catalogIdOf({ connection }) {
  return connection.native.families(connection.id).find(({ name }) => name === 'moraine.catalog').id;
}

/** Stores bytes under the key 'k', past the family's encodings. */
function store({ connection, schema }, text) {
  return connection.native.putFlushed(connection.id, schema.id, 'k', text);
}

test('framed values have the bytes that their specification shows', async () => {
  const db = await inMemory({ ttl: true, merge: { name: 'join', merge: () => '' } });
  await db.put('never', 'hi');
  await db.put('expires', 'hi', { ttl: 1000 });
  await db.batch().put(db, 'unmerged', 'hi').merge(db, 'unmerged', '!').write();
  const expiry = Buffer.alloc(6);
  expiry.writeUIntLE(await db.expiresAt('expires'), 0, 6);
  const stored = ['never', 'expires', 'unmerged'].map((key) => storedHex(db, key));
  expect(stored).toEqual(['106869', `11${expiry.toString('hex')}6869`, '120200000068690100000021']);
});

test('numbers and sets have the bytes that their specification shows', async () => {
  const db = await inMemory({ merge: mergeOperators.add, families: { sets: { merge: mergeOperators.union } } });
  const sets = db.family('sets');
  await db.batch().merge(db, 'k', 1).merge(db, 'k', 2.5).merge(sets, 'k', ['bc']).merge(sets, 'k', ['a']).write();
  expect([storedHex(db, 'k'), storedHex(sets, 'k')]).toEqual(['332e35', '0100000061020000006263']);
});

test.each([
  ['\x20newer', 'KV_NEWER_FORMAT', /key 'k'.*version 2 of the value frame/],
  ['\x11cut', 'KV_DECODE_FAILED', /key 'k'/],
  ['', 'KV_DECODE_FAILED', /key 'k'/],
])('the frame %j is refused by name, and survives merges and compaction', async (text, code, message) => {
  const db = await inMemory({ ttl: true, merge: mergeOperators.append });
  await store(db, text);
  await db.merge('k', 'more');
  await db.compact();
  await expectCode(db.get('k'), code, message);
  expect(storedHex(db, 'k')).toBe(Buffer.from(text).toString('hex'));
});

test.each([
  ['{"version":2}', 'KV_NEWER_FORMAT', /version 2 of the family catalog/],
  ['{"version":1', 'KV_CORRUPTION', /catalog of .* is damaged/],
])('the catalog %s is refused by name', async (text, code, message) => {
  const db = await openAt(folder(), { valueEncoding: 'json' });
  await db.connection.native.putFlushed(db.connection.id, catalogIdOf(db), 'catalog', text);
  await db.close();
  await expectCode(open(db.path), code, message);
});
