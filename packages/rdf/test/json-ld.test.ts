import { expect, test } from '@jest/globals';
import { expectSameGraph, readByN3, readByOxigraph } from './graphs.ts';
import { fault, statics } from './support.ts';

const baseIRI = 'http://e.org/a/b';
const withTerms = (terms: object, body: object) => ({ '@context': { '@vocab': 'urn:v:', ...terms }, ...body });
const container = (kind: string | string[], p: unknown, more = {}) =>
  withTerms({ p: { '@container': kind, ...more } }, { '@id': 'urn:s', p });

test.each(
  Object.entries({
    scalars: withTerms({}, { p: [1, -1.5, 1e21, 5e-7, true, 'a', null, [[2]]] }),
    values: withTerms(
      {},
      {
        p: [
          { '@value': '+1', '@type': 'T' },
          { '@value': 'a', '@language': 'EN' },
          { '@value': null },
          { '@value': 2, '@type': 'http://www.w3.org/2001/XMLSchema#double' },
        ],
      },
    ),
    coercion: withTerms(
      { i: { '@type': '@id' }, v: { '@type': '@vocab' }, d: { '@type': 'urn:t' } },
      { i: ['../x', '_:a', 1], v: ['i', 'x'], d: ['a', 1] },
    ),
    languages: withTerms(
      { '@language': 'da', n: { '@language': null }, e: { '@language': 'en' } },
      { p: ['a', 1], n: 'b', e: 'c' },
    ),
    prefixes: withTerms(
      { a: 'x:a', x: 'urn:x:', y: 'urn:y', z: { '@id': 'urn:z', '@prefix': true }, 'x:r': { '@type': '@id' } },
      { '@id': 'x:s', a: 1, 'y:b': 2, 'z:c': 3, 'x:r': 'o' },
    ),
    aliases: withTerms(
      { id: '@id', type: '@type', skip: null },
      { id: '#s', type: ['A', 'B'], skip: { p: 1 }, '@other': 1 },
    ),
    base: withTerms({ '@base': 'c/', '@vocab': '#' }, { '@id': '', p: { '@id': 'd' } }),
    'context last': { p: 1, '@id': 'urn:s', '@context': [{ p: 'urn:old' }, null, { p: 'urn:p' }] },
    'default graph': withTerms({}, { '@graph': [{ '@id': '_:a', p: { '@id': '_:a' } }, { '@value': 1 }] }),
    'named graphs': withTerms({}, { '@graph': [{ p: { '@graph': { q: 1 } } }], '@id': 'urn:g', p: 2 }),
    reverse: withTerms(
      { r: { '@reverse': 'p' } },
      { '@id': 'urn:s', r: { q: 1 }, '@reverse': { q: { '@id': 'urn:o' } } },
    ),
    'lists and sets': withTerms({}, { p: [{ '@list': [] }, { '@list': [1, { q: 2 }] }, { '@set': [3] }] }),
    'list container': container('@list', ['urn:a', 'urn:b'], { '@type': '@id' }),
    'language map': container('@language', { en: ['a', null], '@none': 'b' }),
    'index map': container('@index', { a: { q: 1 }, b: ['x'] }),
    'property index': container('@index', { a: { q: 1 }, '@none': { q: 2 } }, { '@index': 'k' }),
    'id map': container('@id', { a: { q: 1 }, b: { '@id': 'urn:own' }, '@none': { q: 2 } }),
    'type map': container('@type', { A: { q: 1 }, B: 'urn:o' }),
    'graph container': container('@graph', [{ q: 1 }, { q: 2 }]),
    'graph id map': container(['@graph', '@id'], { 'urn:g': { q: 1 } }),
    'graph index map': container(['@graph', '@index'], { a: { q: 1 } }),
    nest: withTerms({ n: '@nest' }, { n: { '@id': 'urn:s', p: 1, n: [{ q: 2 }] } }),
    included: withTerms({}, { p: 1, '@included': [{ q: 2 }] }),
    json: withTerms(
      { j: { '@type': '@json' } },
      { j: { b: [1.5, null], a: 'é' }, p: { '@value': [true], '@type': '@json' } },
    ),
    'property scope': withTerms({ p: { '@context': { q: 'urn:inner' } } }, { q: 1, p: { q: 2, r: { q: 3 } } }),
    'type scope': withTerms({ T: { '@context': { q: 'urn:inner' } } }, { q: 1, r: { q: 2 }, '@type': 'T' }),
    'propagated type scope': withTerms(
      { T: { '@context': { '@propagate': true, q: 'urn:inner' } } },
      { '@type': 'T', r: { q: 2 } },
    ),
    protection: withTerms(
      { '@protected': true, q: 'urn:q', p: { '@context': { q: 'urn:inner' } } },
      { p: { q: 1 }, r: { '@context': { q: 'urn:q' }, q: 2 } },
    ),
  }),
)('agrees with Oxigraph on %s', async (_name, document) => {
  const text = JSON.stringify(document);
  const { quads, error } = await statics(text, { baseIRI });
  expect([error, quads.length > 0]).toEqual([undefined, true]);
  expectSameGraph(quads, readByOxigraph(text, 'jsonld', baseIRI));
});

test.each([
  [JSON.stringify(container('@list', [[1], []])), '<urn:s> <urn:v:p> ((1) ()) .'],
  ['{"@id": "urn:s", "urn:p": {"@list": [[1]]}}', '<urn:s> <urn:p> ((1)) .'],
  ['{"@id": "urn:s", "urn:p": [12345678901234567891, 1.0]}', '<urn:s> <urn:p> 12345678901234567891, 1 .'],
  ['{"@id": "_:a b", "urn:p": [{"@id": "_:a.20_b"}, {"@id": "_:0"}, {}]}', '[] <urn:p> [], [], [] .'],
])('%s is %s', async (text, turtle) => {
  expectSameGraph((await statics(text)).quads, readByN3(turtle));
});

test('a key without an IRI gets a warning', async () => {
  const { quads, warnings } = await statics('{"@id": "urn:s", "urn:p": 1, "name": 2}');
  expect([quads.length, warnings]).toEqual([1, [expect.stringContaining('line 1: the key "name" has no IRI')]]);
});

const chain = Object.fromEntries(Array.from({ length: 3000 }, (_, i) => [`t${i}`, `t${i + 1}:x`]));
const manyKeys = Object.fromEntries(Array.from({ length: 400 }, (_, i) => [`k${i}`, 1]));

test.each([
  ['NOT_SUPPORTED', 'remote @context "context.jsonld"', '{"@context": "context.jsonld"}'],
  ['NOT_SUPPORTED', 'remote @context "other.jsonld"', '{"@context": {"@import": "other.jsonld"}}'],
  ['LIMIT_EXCEEDED', 'nested over 256', '{"urn:p":'.repeat(300)],
  ['LIMIT_EXCEEDED', 'defined by one another', JSON.stringify({ '@context': chain })],
  ['LIMIT_EXCEEDED', 'expands', JSON.stringify(withTerms({ '@vocab': `urn:${'x'.repeat(1 << 20)}` }, manyKeys))],
  ['MALFORMED_INPUT', 'defined by itself', '{"@context": {"a": "b:x", "b": "a:x"}}'],
  ['MALFORMED_INPUT', '"a" is protected', '{"@context": [{"@protected": true, "a": "urn:a"}, {"a": "urn:b"}]}'],
  ['MALFORMED_INPUT', 'invalid @container', JSON.stringify(container('@value', 1))],
  ['MALFORMED_INPUT', '@id must be a string', '{"@id": 1}'],
  ['MALFORMED_INPUT', 'no base', '{"@id": "a", "urn:p": 1}'],
  ['MALFORMED_INPUT', 'only a node can', '{"@reverse": {"urn:p": 1}}'],
  ['MALFORMED_INPUT', 'used twice', '{"urn:p": 1, "urn:p": 2}'],
  ['MALFORMED_INPUT', 'surrogate', '{"urn:p": "\\ud83d"}'],
  ['MALFORMED_INPUT', 'expected a value, found "]"', '{"urn:p": [1,]}'],
  ['INVALID_TERM', 'not a valid IRI', '{"@id": "urn:a b"}'],
])('%s: %s', async (code, cause, text) => {
  const { error } = await statics(`[\n${text}]`, { name: 'a.jsonld' });
  expect(error).toMatchObject({ ...fault(code, cause), place: { file: 'a.jsonld', line: 2 } });
});

test('a document that is cut anywhere is an error', async () => {
  const text = '[{"@id": "urn:s", "urn:p": [10, "a\\"", true]}]';
  for (let end = 0; end < text.length; end++) {
    expect((await statics(text.slice(0, end), { format: 'jsonld' })).error?.code).toBe('MALFORMED_INPUT');
  }
});

const LARGE = Array(2000)
  .fill(`{"@id": "urn:s", "urn:p": "${'x'.repeat(10_000)}"}`)
  .join(',');

test.each([
  [undefined, '[', ']'],
  [undefined, '{"@context": {"all": "@graph"}, "all": [', ']}'],
  ['<urn:g>', '[{"@id": "urn:g", "@graph": [', ']}]'],
  ['<urn:g>', '{"@graph": [{"@id": "urn:g", "@graph": [', ']}]}'],
])('a document too large to hold is streamed into the graph %s after %s', async (graph, start, end) => {
  const { quads, error } = await statics(start + LARGE + end, { format: 'jsonld' });
  expect([error, quads.length, new Set(quads.map((quad) => quad[3]))]).toEqual([undefined, 2000, new Set([graph])]);
});

test.each([
  ['{"@graph": [', '], "@id": "urn:g"}'],
  ['{"@id": "urn:s", "urn:p": [', ']}'],
])('a large object that cannot be streamed is refused: %s', async (start, end) => {
  expect((await statics(start + LARGE + end)).error).toMatchObject(fault('LIMIT_EXCEEDED', 'its last key'));
});
