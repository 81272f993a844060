import { expect, test } from '@jest/globals';
import { P } from '@moraine/graph';
import fc from 'fast-check';
import { anyValue, codeOf, graphWith, TEAM, TINY_BULK } from '../../../../test/support/property-graphs.ts';

const start = async (traversal) => (await traversal.explain()).split('\n')[0];

test('a traversal starts from the index that leaves the least to read', async () => {
  const graph = await graphWith(TEAM);
  expect(await start(graph.V().has('age', 36))).toBe('V by a full scan');
  expect(await start(graph.V().has('Person', 'age', 36))).toBe('V by the label index of "Person"');
  expect(await start(graph.V().hasLabel('Admin', 'Person'))).toBe('V by the label index of "Admin", "Person"');
  await graph.createIndex({ label: 'Person', property: 'age' });
  await graph.createIndex({ on: 'edge', property: 'since' });
  expect(await start(graph.V().has('Person', 'age', 36))).toBe('V by the index on "age" of "Person" vertices');
  expect(await start(graph.V().has('age', P.gt(0)).hasLabel('Admin'))).toBe('V by the label index of "Admin"');
  expect(await start(graph.E().has('since', P.lt(1850)))).toBe('E by the index on "since" of all edges');
  expect(await graph.E().has('since', P.gte(1850)).has('since', P.lt(1860)).id().toArray()).toEqual(['ac', 'bc']);

  await graph.updateVertex('loom', { properties: { age: 36 } });
  expect(await graph.V().has('age', 36).id().toArray()).toEqual(['ada', 'loom']);
  expect(await graph.dropIndex({ on: 'edge', property: 'since' })).toBe(true);
  await graph.createIndex({ on: 'edge', property: 'other' });
  expect(await graph.E().has('other', P.gt(0)).toArray()).toEqual([]);
  expect((await graph.schema()).indexes.map(({ property }) => property)).toEqual(['age', 'other']);
});

test('an index gives what a scan gives, for every type and predicate', async () => {
  const long = 'x'.repeat(255);
  const close = [2n ** 60n, 2n ** 60n + 1n, 2 ** 60, 5, 5n, 'a', 'a\0b', 'a\0', 'a\x01', '', '\uffff', '😀'];
  const values = [
    ...close,
    ...['a', 'aa', 'ab', '\uffff', '😀'].map((end) => long + end),
    ...fc.sample(anyValue, { seed: 2, numRuns: 120 }),
  ];
  const graph = await graphWith(
    values.map((value, i) => ({ id: `v${i}`, properties: { plain: value, indexed: value } })),
  );
  graph.bulkSizes = TINY_BULK;
  await graph.createIndex({ property: 'indexed' });
  let found = 0;
  for (const [i, value] of values.entries()) {
    const predicates = ['eq', 'lt', 'lte', 'gt', 'gte'].map((name) => P[name](value));
    predicates.push(P.within(value, values[(i + 1) % values.length], value));
    if (typeof value === 'string') predicates.push(P.startingWith(value), P.between(value, `${value}b`));
    for (const predicate of predicates) {
      const ids = (name) => graph.V().has(name, predicate).id().order().toArray();
      const expected = await ids('plain');
      expect(await ids('indexed')).toEqual(expected);
      found += expected.length;
    }
  }
  expect(found).toBeGreaterThan(values.length * 4);
  expect(await start(graph.V().has('indexed', P.startingWith('a')))).toContain('the index on "indexed"');
});

test('a unique index refuses a second value, in writes, loads and when it is built', async () => {
  const graph = await graphWith(TEAM);
  await expect(graph.createIndex({ property: 'city', unique: true })).rejects.toThrow(
    '"city" of all vertices must be unique, but vertex "cy" and "ada" both have "London"',
  );
  expect((await graph.schema()).indexes).toEqual([]);
  const index = { label: 'Person', property: 'name', unique: true };
  await graph.createIndex(index);
  await graph.createIndex(index);
  const person = (name) => ({ labels: ['Person'], properties: { name } });
  const refused = [
    graph.addVertex(person('Ada')),
    graph.updateVertex('bob', person('Ada')),
    graph.updateVertex('loom', person('Ada')),
    graph.load([person('Ada')]),
    graph.load([person('Eve'), person('Eve')]),
    graph.load([person(5), person(5n)]),
  ];
  expect(await Promise.all(refused.map(codeOf))).toEqual(refused.map(() => 'CONSTRAINT_VIOLATION'));
  await graph.updateVertex('ada', { properties: { age: 37 } });
  await graph.updateVertex('loom', { properties: { name: 'Ada' } });
  await graph.deleteVertex('bob');
  await graph.addVertex(person('Bob'));
  for (const end of 'ab') await graph.addVertex(person('x'.repeat(300) + end));
  expect(await codeOf(graph.createIndex({ ...index, unique: false }))).toBe('INVALID_ARGUMENT');
});

test('a declared type is checked against what is there and what comes', async () => {
  const graph = await graphWith(TEAM);
  await expect(graph.declareType({ property: 'age', type: 'string' })).rejects.toThrow(
    'vertex "ada" has the number 36',
  );
  await graph.declareType({ on: 'edge', label: 'KNOWS', property: 'since', type: 'number' });
  const edge = (type) => ({ from: 'ada', to: 'di', type, properties: { since: 'then' } });
  expect(await codeOf(graph.addEdge(edge('KNOWS')))).toBe('CONSTRAINT_VIOLATION');
  expect(await codeOf(graph.load([edge('KNOWS')]))).toBe('CONSTRAINT_VIOLATION');
  await graph.addEdge(edge('MET'));
  expect(await graph.dropType({ on: 'edge', label: 'KNOWS', property: 'since' })).toBe(true);
  await graph.addEdge(edge('KNOWS'));
  expect(await codeOf(graph.declareType({ property: 'age', type: 'int' }))).toBe('INVALID_ARGUMENT');
});
