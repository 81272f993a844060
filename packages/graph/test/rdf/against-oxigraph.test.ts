import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { oxigraphRows } from '../../../../test/support/oxigraph.ts';
import {
  randomGroups,
  randomTriple,
  withGraphsSpeltOut,
  withSubqueriesApart,
} from '../../../../test/support/random-queries.ts';
import { RdfStore } from '../../src/index.ts';
import { rowTexts } from './helpers.ts';

const GRAPHS = ['<urn:n0>', '<urn:g>'];
const graphName = fc.constantFrom(...GRAPHS);
const inGraph = (pattern) =>
  fc.tuple(fc.oneof(graphName, fc.constant('?g')), pattern).map(([name, inner]) => `GRAPH ${name} { ${inner} }`);
const data = fc
  .array(fc.tuple(randomTriple, fc.oneof(fc.constant(''), graphName)), { minLength: 20, maxLength: 60, size: 'max' })
  .map((quads) => quads.map(([triple, graph]) => `${triple.join(' ')} ${graph} .\n`).join(''));
const RUNS = Number(process.env.RUNS ?? 40);

async function withStore(property, seed) {
  await using store = await RdfStore.open();
  let answered = 0;
  await fc.assert(
    fc.asyncProperty(data, property.queries, async (nquads, queries) => {
      await store.update('DROP ALL');
      await store.load(nquads, { format: 'nquads' });
      for (const query of queries) {
        const answer = async (planner) => rowTexts(await store.query(query, { planner })).sort();
        const expected = await property.expected(nquads, query, answer);
        expect({ query, rows: await answer(true) }).toEqual({ query, rows: expected });
        expect({ query, rows: await answer(false) }).toEqual({ query, rows: expected });
        if (expected.length > 0) answered++;
      }
    }),
    { seed, numRuns: RUNS },
  );
  expect(answered).toBeGreaterThan(2 * RUNS);
}

const many = (groups) =>
  fc.array(
    groups.map((group) => `SELECT * { ${group} }`),
    { minLength: 1, maxLength: 40, size: 'max' },
  );

test("random queries have Oxigraph's answers, with the planner on and off", () =>
  withStore(
    {
      queries: many(randomGroups(inGraph)),
      expected: (nquads, query) =>
        oxigraphRows(nquads, withSubqueriesApart(withGraphsSpeltOut(query, '?g', GRAPHS))).sort(),
    },
    5,
  ));

// Oxigraph departs from the specification for most patterns inside GRAPH ?g and EXISTS, so here the two plans face each other.
test('the planner changes no answer, whatever stands inside GRAPH and EXISTS', () => {
  const group = randomGroups(inGraph);
  const around = fc.constantFrom('GRAPH ?g', 'GRAPH ?a', 'GRAPH <urn:g>', 'FILTER EXISTS', 'FILTER NOT EXISTS');
  const queries = many(
    fc.tuple(group, around, group).map(([outer, keyword, inner]) => `{ ${outer} } ${keyword} { ${inner} }`),
  );
  return withStore({ queries, expected: (_nquads, _query, answer) => answer(false) }, 6);
});
