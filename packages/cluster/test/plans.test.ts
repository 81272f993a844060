import { expect, test } from '@jest/globals';
import { storedQuery } from '@moraine/stream/internal';
import fc from 'fast-check';
import { describeSpread } from '../src/plan/spread.ts';
import { assign, NO_ASSIGNMENT } from '../src/work/assignment.ts';

const ALL = 'runs on all 4 partitions';
const query = (head, where, tail = '', shape = 'RANGE 10') =>
  `PREFIX : <urn:> ${head} FROM NAMED WINDOW :w ON :s [${shape}] { ${where.replaceAll('W{', 'WINDOW :w {')} } ${tail}`;
const BY_SENSOR = query('SELECT ?k (AVG(?v) AS ?m)', 'W{ ?o :sensor ?k ; :value ?v }', 'GROUP BY ?k');

test.each(
  [
    [query('SELECT *', 'W{ ?s :a ?a ; :b ?b } ?a :room ?r . ?r :in+ ?x'), ALL],
    [query('SELECT ?s (SUM(?a) AS ?n)', 'W{ ?s :a ?a MINUS { ?s :b ?b } }', 'GROUP BY ?s ORDER BY ?n LIMIT 3'), ALL],
    [query('REGISTER DStream :o AS SELECT ?a', 'W{ ?s :a ?a }'), ALL],
    [BY_SENSOR, "its GROUP BY does not include the key (the key is a triple's subject)"],
    [BY_SENSOR, `${ALL} (the key is the value of <urn:sensor>)`, 'urn:sensor'],
    [query('SELECT *', 'W{ ?o :value ?v }'), 'not all of its rows come from a pattern with the key', 'urn:sensor'],
    [query('SELECT *', 'W{ ?s :a ?t . ?t :b ?b }'), 'joins patterns in windows that do not share the key'],
    [query('SELECT *', '?s :room ?r OPTIONAL { W{ ?s :a ?a } }'), 'OPTIONAL looks into a window'],
    [query('SELECT *', 'W{ ?s :a ?a FILTER NOT EXISTS { ?t :b ?a } }'), 'EXISTS looks into a window'],
    [query('SELECT *', '{ W{ ?s :a ?a } } UNION { ?s :room ?a }'), 'a branch of a UNION reads no window'],
    [query('SELECT *', 'W{ ?s :a+ ?a }'), 'a path in a window'],
    [query('SELECT *', 'W{ ?s :a ?a } BIND (RAND() AS ?r)'), 'NOW, RAND'],
    [query('SELECT *', 'W{ ?s :a ?a }', '', 'ELEMENTS 5'), 'count and session windows'],
    [query('SELECT *', 'W{ ?s :a ?a }', '', 'START 1 END 5'), 'it reads history'],
    [query('SELECT *', 'W{ ?s :a ?a }', '', 'RANGE 5 REPORT ON_WINDOW_CLOSE'), 'REPORT or TICK'],
    [query('REGISTER IStream :o AS SELECT DISTINCT ?a', 'W{ ?s :a ?a }'), 'IStream of DISTINCT rows without the key'],
  ].map(([text, expected, partitionKey]) => ({ text, expected, partitionKey })),
)('$expected: $text', ({ text, expected, partitionKey }) => {
  expect(describeSpread(storedQuery(text, {}).blueprint, { partitions: 4, partitionKey })).toContain(expected);
});

test('as nodes and tasks come and go, each group stays even, and a task that moves gets a later epoch', () => {
  const tasks = Array.from({ length: 20 }, (_, i) => ({ id: `t${i}`, group: `g${i % 3}` }));
  const moments = fc.array(fc.tuple(fc.subarray(tasks), fc.subarray(['a', 'b', 'c', 'd'], { minLength: 1 })));
  fc.assert(
    fc.property(moments, (moments) => {
      let before = NO_ASSIGNMENT;
      for (const [some, nodes] of moments) {
        const after = assign(some, nodes, before);
        for (const group of ['g0', 'g1', 'g2', 'g']) {
          const own = some.filter((task) => task.group.startsWith(group));
          const loads = nodes.map((node) => own.filter(({ id }) => after.owners[id][0] === node).length);
          expect(loads.reduce((a, b) => a + b)).toBe(own.length);
          expect(Math.max(...loads) - Math.min(...loads)).toBeLessThanOrEqual(1);
        }
        for (const [id, [node, epoch]] of Object.entries(after.owners))
          expect(epoch).toBe(before.owners[id]?.[0] === node ? before.owners[id][1] : before.epoch + 1);
        expect(assign(some, nodes, after)).toBe(after);
        before = after;
      }
    }),
    { seed: 1, numRuns: 40 },
  );
});
