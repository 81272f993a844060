import { expect, test } from '@jest/globals';
import { mergeOperators } from '../src/index.ts';
import { eventually, fill, inMemory, pad } from './support.ts';

const filtering = (filter, options = {}) => inMemory({ compactionFilter: { name: 'test', filter }, ...options });

test.each([{}, { ttl: 60_000 }, { blobs: { minSize: 0 } }])(
  'the four decisions apply to values, with %j',
  async (options) => {
    const decisions = { b: 'remove', c: { value: 'changed' }, d: { skipUntil: 'f' } };
    const db = await filtering((key) => decisions[key] ?? 'keep', options);
    for (const key of 'abcdef') await db.put(key, 'old');
    const expiry = await db.expiresAt('c');
    await db.compact();
    expect(Object.fromEntries(await db.entries().toArray())).toEqual({ a: 'old', c: 'changed', f: 'old' });
    expect(await db.expiresAt('c')).toBe(expiry);
  },
);

test('the four decisions apply to merge operands', async () => {
  const decisions = { drop: 'remove', shout: { value: 'SHOUT' }, skip: { skipUntil: 'd' } };
  const merge = { name: 'list', merge: (existing, operands) => [...(existing ?? []), ...operands] };
  const filter = (_, value, { kind }) => (kind === 'operand' && decisions[value]) || 'keep';
  const db = await filtering(filter, { valueEncoding: 'json', merge, ttl: true });
  for (const key of 'abcd') await db.put(key, ['put']);
  await db.compact();
  for (const [key, operand] of [
    ['a', 'stay'],
    ['a', 'drop'],
    ['a', 'shout'],
    ['b', 'skip'],
  ]) {
    await db.merge(key, operand);
    await db.flush();
  }
  await db.compact();
  expect(Object.fromEntries(await db.entries().toArray())).toEqual({ a: ['put', 'stay', 'SHOUT'], d: ['put'] });
});

test.each([
  ['native', mergeOperators.add],
  ['JavaScript', { name: 'sum', merge: (existing, operands) => operands.reduce((a, b) => a + b, existing ?? 0) }],
])('a filter reaches keys that were only ever merged, by a %s operator', async (_, merge) => {
  const contexts = [];
  const filter = (_key, value, context) => {
    contexts.push(context);
    return value > 10 ? 'remove' : 'keep';
  };
  const db = await filtering(filter, { valueEncoding: 'json', merge });
  for (const [key, operand] of [
    ['small', 1],
    ['large', 6],
    ['large', 6],
  ]) {
    await db.merge(key, operand);
    await db.flush();
  }
  await db.compact();
  expect(await db.entries().toArray()).toEqual([['small', 1]]);
  expect(contexts).toContainEqual({ level: 0, kind: 'operand' });
  expect(contexts).toContainEqual({ level: 6, kind: 'value' });
});

test('a filter that throws or answers nonsense keeps the entry and reports it', async () => {
  const answers = {
    a: () => JSON.parse('{'),
    b: () => true,
    c: async () => 'remove',
    d: () => ({ value: 5 }),
    e: () => 'remove',
  };
  const db = await filtering((key) => answers[key]());
  const errors = [];
  db.on('callbackError', (error) => errors.push(`${error.code} ${error.message}`));
  for (const key of 'abcde') await db.put(key, 'v');
  await db.compact();
  expect(await db.keys().toArray()).toEqual([...'abcd']);
  const reports = [/'a'.*JSON/, /'b'.*returned true/, /'c'.*synchronous/, /'d'.*expected a string/];
  expect(errors).toEqual(reports.map(({ source }) => expect.stringMatching(`^KV_FILTER_FAILED .*"test".*${source}`)));
});

test('a filter runs in automatic compactions, and may use the database', async () => {
  const db = await filtering(
    (key) => {
      db.family('seen').put(key, '');
      return db.family('banned').getSync(key) === undefined ? 'keep' : 'remove';
    },
    { families: { seen: {}, banned: {} } },
  );
  await db.family('banned').put(pad(1), '');
  for (let file = 0; file < 4; file++) {
    await fill(db, db, 3);
    await db.flush();
  }
  await eventually(async () => !(await db.has(pad(1))));
  expect([await db.keys().toArray(), await db.family('seen').keys().toArray()]).toEqual([
    [0, 2].map(pad),
    [0, 1, 2].map(pad),
  ]);
});

test('timers run while a long compaction calls a filter', async () => {
  let calls = 0;
  const db = await filtering(() => {
    calls++;
    return 'keep';
  });
  await fill(db, db, 50_000);
  const progress = new Set();
  const timer = setInterval(() => progress.add(calls), 1);
  await db.compact();
  clearInterval(timer);
  expect([...progress].filter((count) => count > 0 && count < 50_000).length).toBeGreaterThan(5);
});

test('a filter that closes the database ends the compaction', async () => {
  const db = await filtering(() => {
    db.close();
    return 'keep';
  });
  await fill(db, db, 50_000);
  await expect(db.compact()).rejects.toMatchObject({ code: 'KV_CLOSED' });
});
