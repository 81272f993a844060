import { text as readAll } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { fuzzRun } from '../../../test/support/fuzz.ts';
import { BatchBuilder, literalText, RDF_MEDIA_TYPES, rdfFormat, writeRdf, XSD } from '../src/internal.ts';
import { RDF_JSON, RDF_NAMESPACE, RDF_TYPE, rdfTerm } from '../src/terms.ts';
import { expectSameGraph, readByOxigraph } from './graphs.ts';
import { fault, statics } from './support.ts';

const RUN = fuzzRun(100);

async function* batchesOf(quads: string[][], size = 1000) {
  for (let at = 0; at < quads.length; at += size) {
    const builder = new BatchBuilder();
    for (const quad of quads.slice(at, at + size)) builder.addIds(...quad.map((term) => builder.intern(term)));
    yield builder.toQuadBatch();
  }
}

const write = (quads: string[][], format: string, size?: number) => readAll(writeRdf(batchesOf(quads, size), format));

const iri = fc.constantFrom(
  '<urn:a>',
  '<http://e.org/a/../b?c=d&e#f>',
  "<http://e.org/å'😀>",
  `<${XSD}int>`,
  rdfTerm('nil'),
);
const predicate = fc.constantFrom('<urn:p>', '<http://e.org/a&b/1é.x>', '<http://e.org/%41b>', RDF_TYPE, rdfTerm('_1'));
const blank = fc
  .string({ unit: fc.constantFrom(...'ax0_.-:/é😀\\&'), minLength: 1, maxLength: 3 })
  .map((label) => `_:${label}`);
const node = fc.oneof(iri, blank);

function quadsFor(name: string, holdsGraphs: boolean) {
  const characters = [
    ...'a1 \t\n\r"\'\\<>&]#@é😀\x7f\x85\u2028\ufeff',
    ...(name === 'rdfxml' ? '' : '\0\b\f\x1f\uffff'),
  ];
  const lexical = fc.oneof(
    fc.string({ unit: fc.constantFrom(...characters) }),
    fc.constantFrom('+1', '01', '-0', '1.', '1.50', '-00.0', '1e0', 'true', 'TRUE', ']]>', '_:a'),
  );
  const types = ['string', 'integer', 'decimal', 'double', 'boolean', 'int'].map((type) => XSD + type);
  const datatype = fc.constantFrom(...types, RDF_JSON, `${RDF_NAMESPACE}XMLLiteral`, 'urn:t&');
  const literal = fc
    .tuple(lexical, datatype, fc.constantFrom('', '', 'en', 'de-ch'))
    .map((parts) => literalText(...parts));
  const graph = holdsGraphs ? fc.oneof(fc.constant(''), node) : fc.constant('');
  const run = fc.tuple(node, graph, fc.array(fc.tuple(predicate, fc.oneof(node, literal, literal)), { maxLength: 4 }));
  return fc
    .array(run, { maxLength: 5 })
    .map((runs) => runs.flatMap(([s, g, pairs]) => pairs.map(([p, o]) => [s, p, o, g].filter(Boolean))));
}

test.each(RDF_MEDIA_TYPES)('%s reads back the same, here and in Oxigraph', async (mediaType) => {
  const { name, holdsGraphs } = rdfFormat(mediaType);
  await fc.assert(
    fc.asyncProperty(quadsFor(name, holdsGraphs), fc.integer({ min: 1, max: 9 }), async (quads, size) => {
      const text = await write(quads, mediaType, size);
      for (const format of [name, undefined]) {
        const read = await statics(text, { format });
        expect(read.error).toBeUndefined();
        expectSameGraph(read.quads, quads);
      }
      expectSameGraph(readByOxigraph(text, mediaType), quads);
    }),
    RUN,
  );
});

test.each(RDF_MEDIA_TYPES)('no quads make a valid document in %s', async (mediaType) => {
  const text = await write([], mediaType);
  expect(readByOxigraph(text, mediaType)).toEqual([]);
  expect(await statics(text, { format: rdfFormat(mediaType).name })).toMatchObject({ quads: [], error: undefined });
});

test('labels that look like escapes stay apart', async () => {
  const labels = ['a:', 'xa_3a_', 'a_3a_', 'x', 'xx', '0', 'x0', 'a.', 'a..b', 'a.b'];
  const text = await write(
    labels.map((label) => [`_:${label}`, '<urn:p>', '<urn:o>']),
    'nt',
  );
  expect(new Set(readByOxigraph(text, 'nt').map(([subject]) => subject)).size).toBe(labels.length);
});

test('TriG groups neighbours, across batches too', async () => {
  const quads = [
    ['<urn:s>', RDF_TYPE, '<urn:T>'],
    ['<urn:s>', '<urn:p>', `"1"^^<${XSD}integer>`],
    ['<urn:s>', '<urn:p>', `"+1"^^<${XSD}int>`],
    ['<urn:s>', '<urn:p>', '"a"', '<urn:g>'],
    ['<urn:t>', '<urn:p>', '"b"', '<urn:g>'],
  ];
  expect((await write(quads, 'trig', 1)).replace(/^@prefix.*\n/gm, '')).toBe(`
<urn:s> a <urn:T> ;
  <urn:p> 1,
    "+1"^^xsd:int .

<urn:g> {
  <urn:s> <urn:p> "a" .

  <urn:t> <urn:p> "b" .
}
`);
});

test.each(RDF_MEDIA_TYPES)('one large subject is written in small pieces in %s', async (mediaType) => {
  const quads = Array.from({ length: 1000 }, (_, i) => ['<urn:s>', '<urn:p>', `"${'x'.repeat(1000)}${i}"`]);
  const pieces: string[] = [];
  for await (const piece of writeRdf(batchesOf(quads), mediaType)) pieces.push(piece);
  expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(400_000);
  expect((await statics(pieces.join(''))).quads).toEqual(quads);
});

test.each([
  ['rdfxml', 'the predicate "http://e.org/1"', ['<urn:s>', '<http://e.org/1>', '"a"']],
  ['rdfxml', 'the predicate', ['<urn:s>', rdfTerm('li'), '"a"']],
  ['rdfxml', 'control character', ['<urn:s>', '<urn:p>', '"\\u0000"']],
  ['turtle', 'named graph', ['<urn:s>', '<urn:p>', '"a"', '<urn:g>']],
  ['jsonld', 'relative IRI', ['<urn:s>', '<@id>', '"a"']],
  ['nquads', 'relative IRI', ['<urn:s>', '<urn:p>', '"a"^^<t>']],
])('%s refuses %s', async (format, text, quad) => {
  await expect(write([quad], format)).rejects.toMatchObject(fault('NOT_SUPPORTED', text));
});

test('an unknown format throws before anything is read', () => {
  expect(() => writeRdf(batchesOf([]), 'csv')).toThrow('no RDF format');
});
