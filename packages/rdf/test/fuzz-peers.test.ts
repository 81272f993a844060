import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { damaged, fuzzRun } from '../../../test/support/fuzz.ts';
import { termFromText } from '../src/internal.ts';
import { RDF_NAMESPACE } from '../src/terms.ts';
import { expectSameGraph, readByN3, readByOxigraph } from './graphs.ts';
import { statics } from './support.ts';

const baseIRI = 'http://e.org/a/b';

function attempt(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Where both accept a document, they must find the same graph; and that must happen often enough to mean something. */
async function expectAgreement(documents, format, mediaType, runs) {
  const run = fuzzRun(runs);
  let compared = 0;
  const property = fc.asyncProperty(documents, async (text: string) => {
    const { quads, error } = await statics(text, { format, baseIRI });
    const expected = !error && attempt(() => readByOxigraph(text, mediaType, baseIRI));
    if (!expected) return;
    expectSameGraph(quads, expected);
    if (quads.length > 0) compared++;
  });
  await fc.assert(property, run);
  expect(compared).toBeGreaterThan(run.numRuns / 10);
}

test('damaged N-Quads are read as Oxigraph reads them, and refused where n3 refuses them too', async () => {
  const sample =
    '<urn:s> <urn:p> "å\\t\\"\\u0041"@en-GB <urn:g> .\n_:a.b <urn:\\u00e9> "1"^^<urn:t>.\n<urn:s> <urn:p> _:c _:g . # c\n';
  const property = fc.asyncProperty(damaged(sample, '"\\<>:.#@^_- \t\r\n0uU'), async (bytes) => {
    const text = bytes.toString();
    const { quads, error } = await statics(`\n${text}`, { format: 'nquads' });
    const expected = attempt(() => readByOxigraph(text, 'application/n-quads'));
    if (expected) expectSameGraph(error ? [[error.message]] : quads, expected);
    else if (!error) expectSameGraph(quads, readByN3(text, 'N-Quads'));
  });
  await fc.assert(property, fuzzRun(300));
});

const oneOf = fc.constantFrom;
const some = (fields) =>
  fc.record(
    Object.fromEntries(
      Object.entries(fields).map(([key, value]) => [key, fc.oneof(fc.constant(undefined), value as never)]),
    ),
  );

// Left out is where Oxigraph goes against the specification: @set and graph containers that hold no node, and a
// type's context, which it lets reach nested nodes.
const anId = oneOf('urn:a', '_:b', 'x:c', '../d', '#e', 'T');
const aScalar = oneOf('text', 'urn:a', 'T', '', 1, -2.5, true, null);
const jsonLd = fc.letrec((tie) => ({
  definition: fc.oneof(
    oneOf('urn:q', 'x:r', null, { '@reverse': 'urn:r' }, { '@language': null }, { '@language': 'en' }),
    fc.record({ '@type': oneOf('@id', '@vocab', '@json', 'x:t') }),
    fc.record({ '@container': oneOf('@list', '@set', '@index') }),
    { weight: 2, arbitrary: fc.record({ '@context': tie('inner') }) },
  ),
  inner: some({ '@vocab': oneOf('urn:w:'), '@language': oneOf('da', null), x: oneOf('urn:y:'), q: oneOf('urn:inner') }),
  context: some({
    '@base': oneOf('http://f.org/g/'),
    p: tie('definition'),
    q: tie('definition'),
  }),
  value: fc.oneof(
    { maxDepth: 3, depthIdentifier: 'json' },
    aScalar,
    fc.record({ '@value': aScalar, '@type': oneOf('x:t', undefined) }),
    tie('node'),
    tie('values'),
    // Processors differ on whether an array in such a list is a list.
    fc.record({ '@list': tie('values').map((values) => values.flat(9)) }),
  ),
  values: fc.array(tie('value'), { maxLength: 2, depthIdentifier: 'json' }),
  node: some({ '@context': tie('context'), '@id': anId, '@type': anId, p: tie('value'), q: tie('value') }),
}));

test('random JSON-LD gives the graph that Oxigraph finds', () => {
  const documents = fc
    .tuple(jsonLd.context, fc.array(jsonLd.node, { maxLength: 2 }), oneOf(undefined, 'urn:g'))
    .map(([context, nodes, id]) =>
      JSON.stringify({ '@context': [{ '@vocab': 'urn:v:', x: 'urn:x:' }, context], '@id': id, '@graph': nodes }),
    );
  return expectAgreement(documents, 'jsonld', 'application/ld+json', 150);
});

const element = (name, attributes, content) =>
  fc
    .tuple(name, oneOf('', ' xml:lang="da"', ' xml:lang=""', ' xml:base="http://f.org/g/h"'), attributes, content)
    .map(([tag, scope, own, inner]) => `<${tag}${scope}${own}>${inner}</${tag}>`);
const several = (item) => fc.array(item, { maxLength: 2, depthIdentifier: 'xml' }).map((items) => items.join('\n'));
const aProperty = oneOf('p', 'x:q', 'r:li', 'r:type', 'r:_2');
const rdfXml = fc.letrec((tie) => ({
  node: element(
    oneOf('r:Description', 'T', 'r:Bag'),
    oneOf('', ' r:about=""', ' r:about="../s?q#f"', ' r:about="&e;s" x:a="1&#10;"', ' r:nodeID="n"', ' r:type="T"'),
    several(tie('property')),
  ),
  property: fc.oneof(
    { maxDepth: 3, depthIdentifier: 'xml' },
    element(
      aProperty,
      oneOf('', ' r:datatype="urn:t"'),
      oneOf('', ' a ', '&lt;&e;', 'a<![CDATA[<&]]>b', 'a<!-- c -->b'),
    ),
    element(aProperty, oneOf(' r:resource="#o"', ' r:nodeID="n"', ' x:a="v"', ' r:resource="/o" x:a=""'), oneOf('')),
    element(aProperty, oneOf(''), tie('node')),
    element(aProperty, oneOf(' r:parseType="Resource"'), several(tie('property'))),
    element(aProperty, oneOf(' r:parseType="Collection"'), several(tie('node'))),
  ),
}));

test('random RDF/XML gives the graph that Oxigraph finds', () => {
  const root = `<!DOCTYPE r [<!ENTITY e "urn:e:">]><r:RDF xmlns:r="${RDF_NAMESPACE}" xmlns="urn:v:" xmlns:x="urn:x:">`;
  const documents = several(rdfXml.node).map((nodes) => `${root}${nodes}</r:RDF>`);
  return expectAgreement(documents, 'rdfxml', 'application/rdf+xml', 150);
});

test('any JSON value in a row is what JSON.parse finds', async () => {
  const values = fc.array(fc.jsonValue({ stringUnit: 'binary', maxDepth: 3 }), { maxLength: 3 });
  const property = fc.asyncProperty(values, fc.nat(2), async (list, indent) => {
    const text = JSON.stringify(
      list.map((v, id) => ({ id, v })),
      null,
      indent,
    );
    const { quads, error } = await statics(text, { format: 'json' });
    const found = quads
      .filter(([, predicate]) => predicate === '<urn:moraine:v>')
      .map(([, , object]) =>
        object.endsWith('"') ? termFromText(object).value : JSON.parse(termFromText(object).value),
      );
    const expected = JSON.parse(text).flatMap(({ v }) => (v === null || v === '' ? [] : [v]));
    expect([found, error]).toEqual([expected, undefined]);
  });
  await fc.assert(property, fuzzRun(150));
});
