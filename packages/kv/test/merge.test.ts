import { expect, test } from '@jest/globals';
import { mergeOperators, open } from '../src/index.ts';
import { start } from './processes.ts';
import { entriesInFiles, eventually, expectCode, folder, inMemory, openAt } from './support.ts';

const tags = { name: 'tags', merge: (existing, operands) => [...(existing ?? []), ...operands] };

test.each([
  ['add', {}, [0.1, 0.2, 0.3, -7, 2 ** 53], 0.1 + 0.2 + 0.3 - 7 + 2 ** 53],
  ['min', {}, [3, -1.5, 1e21, 2], -1.5],
  ['max', {}, [-3, 9, 1e21, 10], 1e21],
  ['append', {}, ['a', '', 'é', 'c'], 'aéc'],
  ['append', { valueEncoding: 'buffer' }, [Buffer.of(0), Buffer.of(255, 1)], Buffer.of(0, 255, 1)],
  ['union', {}, [['b', 'b'], [], ['é', 'a'], ['b', '']], ['', 'a', 'b', 'é']],
  [
    'union',
    { valueEncoding: 'ordered' },
    [
      [10, 9],
      [-1, 9],
    ],
    [-1, 9, 10],
  ],
])('%s with %j gives one result however the operands are flushed', async (name, options, operands, expected) => {
  for (const ttl of [undefined, true]) {
    const db = await inMemory({ merge: mergeOperators[name], ttl, ...options });
    for (const [i, operand] of operands.entries()) {
      await db.merge('merged', operand);
      await db[i === 0 ? 'put' : 'merge']('put first', operand);
      if (i === 0) await db.flush();
    }
    for (const step of [() => {}, () => db.flush(), () => db.compact()]) {
      await step();
      expect(await db.values().toArray()).toEqual([expected, expected]);
    }
  }
});

test('fifty merges of +1 read 50 after a reopen, read-only too, without naming the operator', async () => {
  const path = folder();
  const db = await openAt(path, { families: { hits: { merge: mergeOperators.add } } });
  for (let i = 0; i < 50; i++) await db.family('hits').merge('page', 1);
  await db.close();
  for (const options of [{ readOnly: true }, { secondary: true }, {}]) {
    await using again = await open(path, options);
    expect(await again.family('hits').get('page')).toBe(50);
  }
});

test('operands on top of a value in a blob file are merged', async () => {
  const db = await inMemory({ merge: mergeOperators.append });
  await db.openFamily('default', { blobs: { minSize: 0 } });
  await db.put('k', 'blob');
  await db.flush();
  await db.merge('k', '+');
  expect([db.getSync('k'), await db.get('k'), await db.getMany(['k'])]).toEqual(['blob+', 'blob+', ['blob+']]);
});

test('operands are checked before they are stored', async () => {
  const db = await inMemory({ families: { hits: { merge: mergeOperators.add } } });
  for (const bad of ['1', Number.NaN, 1n]) await expectCode(db.family('hits').merge('a', bad), 'KV_INVALID_VALUE');
  await expectCode(db.merge('a', 'b'), 'KV_UNSUPPORTED', /no merge operator/);
  await expectCode(db.openFamily('x', { merge: mergeOperators.append, valueEncoding: 'json' }), 'KV_INVALID_OPTION');
});

test('a closure merges on every read path, and compaction stores its result', async () => {
  const calls = [];
  const merge = (existing, operands, key) => {
    calls.push(key);
    return tags.merge(existing, operands);
  };
  const db = await inMemory({ valueEncoding: 'json', merge: { name: 'tags', merge } });
  await db.batch().put(db, 'k', ['a']).merge(db, 'k', 'b').write();
  await db.flush();
  await db.merge('k', 'c');
  const readAll = async () => [
    await db.get('k'),
    db.getSync('k'),
    ...(await db.getMany(['k'])),
    ...db.values({ reverse: true }),
  ];
  expect(await readAll()).toEqual(Array(4).fill(['a', 'b', 'c']));
  expect(calls).toEqual(Array(4).fill('k'));
  await db.compact();
  calls.length = 0;
  expect(await readAll()).toEqual(Array(4).fill(['a', 'b', 'c']));
  expect(calls).toEqual([]);
});

test('a partial merge shortens the operands above an older value', async () => {
  const seen = [];
  const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
  const merge = (existing, operands) => {
    seen.push(operands);
    return (existing ?? 0) + sum(operands);
  };
  const db = await inMemory({ valueEncoding: 'json', merge: { name: 'sum', merge, partialMerge: sum } });
  await db.put('k', 100);
  using snapshot = db.snapshot();
  for (const operand of [1, 2, 3]) await db.merge('k', operand);
  await db.compact();
  expect([await db.get('k'), await db.get('k', { snapshot }), seen]).toEqual([106, 100, [[6]]]);
});

test('a router picks the operator by the key', async () => {
  const merge = mergeOperators.router('by-kind', [
    { match: 'count:', operator: mergeOperators.add },
    { match: /^(low|cold):/g, operator: mergeOperators.min },
    { match: 'high:', operator: mergeOperators.max },
    { match: 'text:', operator: mergeOperators.append },
    { match: 'set:', operator: mergeOperators.union },
    { match: (key) => key.endsWith(':tags'), operator: tags },
  ]);
  const db = await inMemory({ valueEncoding: 'json', merge });
  const operands = {
    'count:a': [1, 2],
    'low:a': [1, 2],
    'high:a': [1, 2],
    'text:a': ['x', 'y'],
    'set:a': [[1], [2, 1]],
    'a:tags': [1, 2],
  };
  for (const [key, list] of Object.entries(operands)) for (const operand of list) await db.merge(key, operand);
  for (const _ of ['before compaction', 'after']) {
    expect(await db.getMany(Object.keys(operands))).toEqual([3, 1, 2, 'xy', [1, 2], [1, 2]]);
    await db.compact();
  }
  await db.merge('other', 1);
  await expectCode(db.get('other'), 'KV_MERGE_FAILED', /"by-kind".*'other'.*no route/);
});

test('opening without the operator loses no operand, even one that is only in the log', async () => {
  const path = folder();
  const writer = start('merge-and-wait', [path]);
  await eventually(() => writer.output.stdout.includes('written'));
  await writer.kill();

  const without = await openAt(path);
  const family = without.family('tags');
  await family.compact();
  await expectCode(family.get('k'), 'KV_MISSING_OPERATOR', /key 'k' of family "tags" needs the merge operator "tags"/);
  expect([await family.get('plain'), await family.has('k')]).toEqual([['only put'], true]);
  await family.merge('k', 'added without');
  await family.compact();
  await without.close();

  const db = await openAt(path, { families: { tags: { merge: tags } } });
  expect(await db.family('tags').get('k')).toEqual(['put', 'flushed', 'logged', 'added without']);
});

test('an operator that throws fails reads of that key only, and its operands stay', async () => {
  let broken = true;
  const merge = (existing, operands, key) => {
    if (broken && key === 'bad') throw new Error('no good');
    return tags.merge(existing, operands);
  };
  const db = await inMemory({ valueEncoding: 'json', merge: { name: 'tags', merge } });
  const errors = [];
  db.on('callbackError', (error) => errors.push(error.code));
  for (const key of ['bad', 'good']) await db.batch().put(db, key, [0]).merge(db, key, 1).write();
  await db.flush();
  await db.merge('bad', 2);
  await db.compact();
  expect([entriesInFiles(db), new Set(errors)]).toEqual([2, new Set(['KV_MERGE_FAILED'])]);
  await expectCode(db.get('bad'), 'KV_MERGE_FAILED', /"tags" failed on key 'bad'.*no good/);
  await db.merge('good', 2);
  broken = false;
  expect(await db.getMany(['good', 'bad'])).toEqual([
    [0, 1, 2],
    [0, 1, 2],
  ]);
});

test.each([
  [() => undefined, /returned undefined/],
  [() => Promise.reject(new Error('late')), /synchronous/],
  [() => 7, /expected a string/],
])('an operator that returns no value is named', async (merge, message) => {
  const db = await inMemory({ merge: { name: 'odd', merge } });
  await db.merge('k', 'v');
  await expectCode(db.get('k'), 'KV_MERGE_FAILED', message);
});
