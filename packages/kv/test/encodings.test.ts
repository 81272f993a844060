import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { unpack } from 'msgpackr';
import { decodeOrdered, encodeOrdered } from '../src/ordered-encoding.ts';
import { expectCode, folder, inMemory, openAt } from './support.ts';

const { key: anOrderedKey } = fc.letrec((tie) => ({
  key: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, false, true),
    fc.double({ noNaN: true }).map((number) => number + 0),
    fc.integer({ min: -2, max: 2 }),
    fc.bigInt(),
    fc.bigInt({ min: -300n, max: 300n }),
    fc.date({ noInvalidDate: true }),
    fc.array(fc.constantFrom(0, 1, 2, 255), { maxLength: 3 }).map((bytes) => Buffer.from(bytes)),
    fc.string({ unit: fc.constantFrom('\0', '\x01', '\x02', 'a', 'é', '\uffff', '😀'), maxLength: 3 }),
    fc.array(tie('key'), { maxLength: 3 }),
    fc.array(tie('key'), { maxLength: 3 }),
  ),
}));

function rankOf(key) {
  const tests = [
    key === null,
    typeof key === 'boolean',
    typeof key === 'number',
    typeof key === 'bigint',
    key instanceof Date,
  ];
  return [...tests, Buffer.isBuffer(key), typeof key === 'string', true].indexOf(true);
}

function compare(a, b) {
  if (rankOf(a) !== rankOf(b)) return Math.sign(rankOf(a) - rankOf(b));
  if (typeof a === 'string' || Buffer.isBuffer(a)) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  if (!Array.isArray(a)) return a < b ? -1 : a > b ? 1 : 0;
  const orders = a.slice(0, b.length).map((element, i) => compare(element, b[i]));
  return orders.find((order) => order !== 0) ?? Math.sign(a.length - b.length);
}

test('ordered keys come back as they were, and their bytes sort as they do', () => {
  const property = fc.property(anOrderedKey, anOrderedKey, (a, b) => {
    const bytes = encodeOrdered(a);
    expect(decodeOrdered(bytes, 0, bytes.length)).toEqual(a);
    expect(bytes.compare(encodeOrdered(b))).toBe(compare(a, b));
  });
  fc.assert(property, { seed: 3, numRuns: 4000 });
});

test('damaged ordered keys give a key or a RangeError', () => {
  const property = fc.property(anOrderedKey, fc.nat(), fc.nat(255), fc.nat(2), (key, at, byte, cut) => {
    const bytes = encodeOrdered(key);
    bytes[at % bytes.length] = byte;
    try {
      return decodeOrdered(bytes, 0, bytes.length - cut) !== undefined;
    } catch (error) {
      return error instanceof RangeError;
    }
  });
  fc.assert(property, { seed: 4, numRuns: 3000 });
});

test('ordered keys have the bytes that their specification shows', () => {
  expect(encodeOrdered(['a\0', -1, 256n]).toString('hex')).toBe('19186101010013400fffffffffffff1502010000');
});

test('a tuple is a prefix of the tuples that continue it, and of no others', async () => {
  const db = await inMemory({ keyEncoding: 'ordered' });
  for (const key of [['a', 10], ['a', -2.5], ['a'], ['ab', 1], ['a\0', 1], 'a', 'ab', 9]) await db.put(key, '');
  expect(await db.keys({ prefix: ['a'] }).toArray()).toEqual([['a'], ['a', -2.5], ['a', 10]]);
  expect(await db.keys({ prefix: 'a' }).toArray()).toEqual(['a', 'ab']);
  const circular = [];
  circular.push(circular);
  for (const bad of [Number.NaN, {}, [undefined], circular, 1n << 4000n])
    await expectCode(db.get(bad), 'KV_INVALID_KEY');
});

test('any text survives as a key and a value, and what UTF-8 cannot hold is refused', async () => {
  const db = await inMemory();
  const text = fc.string({ unit: 'binary', maxLength: 70, size: 'max' });
  const property = fc.asyncProperty(text, text, async (key, value) => {
    await db.put(key, value);
    expect([db.getSync(key), await db.entries({ gte: key, limit: 1 }).toArray()]).toEqual([value, [[key, value]]]);
  });
  await fc.assert(property, { seed: 5, numRuns: 300 });
  await expectCode(db.put('\ud800', ''), 'KV_INVALID_KEY', /surrogate/);
  await expectCode(db.put('a', '\ud800'), 'KV_INVALID_VALUE', /surrogate/);
});

test('msgpack keeps bytes, dates and bigints, in standard MessagePack', async () => {
  const db = await inMemory({ valueEncoding: 'msgpack' });
  const value = { bytes: Buffer.of(1, 2), when: new Date(5), big: 2n ** 60n, list: [null, 1.5] };
  await db
    .batch()
    .put(db, 'a', value)
    .put(db, 'b', { bytes: Buffer.of(9, 9) })
    .put(db, 'c', { n: 1 })
    .put(db, 'null', null)
    .write();
  expect([await db.get('a'), await db.get('b'), await db.get('null')]).toEqual([
    value,
    { bytes: Buffer.of(9, 9) },
    null,
  ]);
  await db.openFamily('default', { valueEncoding: 'buffer' });
  expect(unpack(await db.get('c'))).toEqual({ n: 1 });
});

test('a codec is asked for by name after a reopen', async () => {
  const path = folder();
  const points = { name: 'point', encode: ({ x, y }) => Uint8Array.of(x, y), decode: ([x, y]) => ({ x, y }) };
  const first = await openAt(path, { keyEncoding: points, valueEncoding: points });
  await first.put({ x: 1, y: 2 }, { x: 3, y: 4 });
  await first.close();
  const db = await openAt(path);
  await expectCode(db.get({ x: 1, y: 2 }), 'KV_MISSING_CODEC', /"point"/);
  await db.openFamily('default', { keyEncoding: points, valueEncoding: points });
  expect(await db.entries().toArray()).toEqual([
    [
      { x: 1, y: 2 },
      { x: 3, y: 4 },
    ],
  ]);
});

test('a value that does not decode is named by its key', async () => {
  const db = await inMemory();
  await db.put('broken', '{');
  await db.openFamily('default', { valueEncoding: 'json' });
  await expectCode(db.get('broken'), 'KV_DECODE_FAILED', /key 'broken' of family "default"/);
  await expectCode(db.values().toArray(), 'KV_DECODE_FAILED', /key 'broken'/);
  await expectCode(db.put('a', 1n), 'KV_INVALID_VALUE', /BigInt/);
});
