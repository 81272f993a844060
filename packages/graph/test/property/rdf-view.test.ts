import { expect, test } from '@jest/globals';
import { elementsOfTriples, storageOf, triplesOf } from '@moraine/graph/internal';
import { Rows } from '@moraine/sparql';
import fc from 'fast-check';
import { anyElements, graphWith, TEAM } from '../../../../test/support/property-graphs.ts';

const PREFIXES = 'PREFIX : <urn:moraine:> PREFIX pg: <urn:moraine:pg:> PREFIX v: <urn:moraine:vertex:>';

async function select(graph, query) {
  const rows = await graph.query(`${PREFIXES} ${query}`);
  return rows.map((row) => [...row.values()].map(({ value }) => value).join(' ')).sort();
}

test('SPARQL reads labels, properties, edges and the properties of edges', async () => {
  const graph = await graphWith([...TEAM, { from: 'ada', to: 'bob', type: 'KNOWS', properties: { since: 1900n } }]);
  expect(await select(graph, 'SELECT ?n { ?a a :Person; :name "Ada"; :KNOWS [ :name ?n ] }')).toEqual(['Bob', 'Cy']);
  expect(await select(graph, 'SELECT ?id { v:bob :KNOWS+ [ pg:id ?id ] }')).toEqual(['cy', 'di']);
  expect(
    await select(graph, 'SELECT (SUM(?y) AS ?s) { [] pg:from v:ada; pg:to v:bob; pg:type :KNOWS; :since ?y }'),
  ).toEqual(['3743']);
  expect(await select(graph, 'SELECT ?x ?y { ?a :city ?c; pg:id ?x. ?b :city ?c; pg:id ?y FILTER(?x < ?y) }')).toEqual([
    'ada cy',
  ]);
  expect(await select(graph, 'SELECT ?g { GRAPH ?g { ?s ?p ?o } }')).toEqual([]);
  expect(await graph.explain(`${PREFIXES} SELECT * { ?a :KNOWS ?b }`)).toContain('KNOWS');
  const streamed = [];
  for await (const row of graph.queryStream(`${PREFIXES} SELECT ?a { ?a a :Admin }`)) streamed.push(row.get('a').value);
  expect(streamed).toEqual(['urn:moraine:vertex:bob']);
  await expect(graph.query('INSERT DATA { <urn:a> <urn:b> 1 }')).rejects.toMatchObject({ code: expect.any(String) });
});

test('triples go back to the elements that they came from, for every type of value', () => {
  const property = fc.property(anyElements(), (elements) => {
    const { vertices, edges } = elementsOfTriples([['<urn:a>', '<urn:b>', '"c"'], ...elements.flatMap(triplesOf)]);
    expect(new Set([...vertices, ...edges])).toEqual(new Set(elements));
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test('every shape of pattern finds exactly the triples of the elements, each once', async () => {
  const property = fc.asyncProperty(anyElements(), fc.boolean(), async (elements, isIndexed) => {
    const graph = await graphWith(elements);
    for (const on of isIndexed ? ['vertex', 'edge'] : []) await graph.createIndex({ on, property: 'p' });
    const triples = [...new Map(elements.flatMap(triplesOf).map((triple) => [triple.join(' '), triple])).values()];
    const mixed = triples.map((_, i) => [0, 1, 2].map((at) => triples[(i + at) % triples.length][(at * i) % 3]));
    const patterns = [...triples, ...mixed];
    const { quads, terms, close } = storageOf(graph).readRdf();
    const probes = new Rows(4);
    for (const pattern of patterns)
      probes.appendCopy(Int32Array.from([...pattern.map((text) => terms.idOf(text)), 0]), 0, 1);
    for (let shape = 0; shape < 8; shape++) {
      const found = patterns.map(() => []);
      for (const { cells, length } of quads.match(shape, probes)) {
        for (let at = 0; at < 5 * length; at += 5)
          found[cells[at + 4]].push([0, 1, 2].map((i) => terms.textOf(cells[at + i])).join(' '));
      }
      const expected = patterns.map((pattern) =>
        triples.filter((triple) => triple.every((text, i) => !(shape & (1 << i)) || text === pattern[i])),
      );
      expect(found.map((texts) => texts.sort())).toEqual(
        expected.map((some) => some.map((triple) => triple.join(' ')).sort()),
      );
    }
    close();
    await graph.close();
  });
  await fc.assert(property, { seed: 4, numRuns: 25 });
});

test('a view is a snapshot, and a selective pattern goes by an index', async () => {
  const graph = await graphWith(
    Array.from({ length: 5000 }, (_, n) => ({ id: `v${n}`, labels: ['L'], properties: { n } })),
  );
  await graph.createIndex({ label: 'L', property: 'n' });
  const { quads, terms, close } = storageOf(graph).readRdf();
  await graph.deleteVertex('v7');
  const probe = Int32Array.of(
    0,
    terms.idOf('<urn:moraine:n>'),
    terms.idOf('"7"^^<http://www.w3.org/2001/XMLSchema#integer>'),
    0,
  );
  // Only an index knows the exact number.
  expect(quads.estimate(6, probe)).toBe(1);
  close();
  expect(await select(graph, 'SELECT ?id { VALUES ?n { 7 8 } [] :n ?n; pg:id ?id }')).toEqual(['v8']);
});
