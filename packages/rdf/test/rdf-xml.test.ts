import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { readStatic } from '../src/index.ts';
import { resolveIri } from '../src/read/rdf/resolve-iri.ts';
import { RDF_NAMESPACE } from '../src/terms.ts';
import { expectSameGraph, readByOxigraph } from './graphs.ts';
import { chunks, fault, outcome, statics } from './support.ts';

const document = (nodes: string) => `<rdf:RDF xmlns:rdf="${RDF_NAMESPACE}" xmlns:e="urn:e:">\n${nodes}\n</rdf:RDF>`;
const about = (properties: string) => document(`<rdf:Description rdf:about="urn:s">${properties}</rdf:Description>`);
const withEntities = (entities: string, text: string) =>
  `<!DOCTYPE rdf:RDF [${entities}]>${about(`<e:p>${text}</e:p>`)}`;

async function objectOf(content: string | Buffer) {
  const { quads, error } = await outcome(readStatic, chunks(content, [3]));
  expect(error).toBeUndefined();
  return quads[0][2];
}

test.each([
  document('<e:T rdf:ID="a" e:p="x" xml:lang="da"><e:q><e:U rdf:nodeID="n"/></e:q><e:r rdf:nodeID="n"/></e:T>'),
  document('<rdf:Seq xml:base="../x/y" rdf:about=""><rdf:li>a</rdf:li><rdf:li rdf:resource="z#f"/></rdf:Seq>'),
  about('<e:p rdf:parseType="Resource"><e:q rdf:datatype="urn:t">+1</e:q></e:p><e:p e:q="a"/><e:r/>'),
  about('<e:p rdf:ID="s" rdf:parseType="Collection"><e:T/><e:T rdf:about="b"/></e:p><e:q rdf:parseType="Collection"/>'),
])('agrees with Oxigraph on %s', async (text) => {
  const baseIRI = 'http://e.org/a/b';
  const absolute = text.replace('../x/y', 'http://e.org/x/y');
  expectSameGraph((await statics(text, { baseIRI })).quads, readByOxigraph(absolute, 'rdf', baseIRI));
});

test.each(['', '#f', '?q', 'g', './g/', '..', '../../../g', '/g/../h', '//h/p', 'g?a/../b', '.g', 'g/.'])(
  '%j resolves as a URL does',
  (reference) => {
    expect(resolveIri(reference, 'http://a/b/c/d?x#y')).toBe(new URL(reference, 'http://a/b/c/d?x#y').href);
  },
);

test('text is whole across comments and CDATA', async () => {
  expect(await objectOf(about('<e:p> a<![CDATA[<b>]]><!-- c -->&#13;&amp;\r\n</e:p>'))).toBe('" a<b>\\r&\\n"');
});

test('an XML literal is canonical', async () => {
  const text = await objectOf(about(`<e:p rdf:parseType="Literal">&lt;<e:b z='"' a="1"><e:c/></e:b><!--d--></e:p>`));
  const lexical = '&lt;<e:b xmlns:e="urn:e:" a="1" z="&quot;"><e:c></e:c></e:b><!--d-->';
  expect(text).toBe(`${JSON.stringify(lexical)}^^<${RDF_NAMESPACE}XMLLiteral>`);
});

test('entities may use one another, and the first declaration counts', async () => {
  const entities = `<!-- <!ENTITY a "no"> --><!ENTITY b '&a;&#38;#60;&amp;'><!ENTITY a "x"><!ENTITY a "y">`;
  expect(await objectOf(withEntities(entities, '&b;'))).toBe('"x<&"');
});

test.each([
  ['ISO-8859-1', '\xc3\xa9\xe6\xf8\xe5\xe6\xf8', 'Ã©æøåæø'],
  ['windows-1252', '\x80', '€'],
  ['ISO-8859-15', '\xa4', '€'],
  ['Shift_JIS', '\x93\xfa\x96\x7b', '日本'],
])('the declared encoding %s is honoured', async (encoding, bytes, expected) => {
  const content = Buffer.from(`<?xml version="1.0" encoding="${encoding}"?>${about(`<e:p>${bytes}</e:p>`)}`, 'latin1');
  expect([await objectOf(content), await objectOf(gzipSync(content))]).toEqual([`"${expected}"`, `"${expected}"`]);
});

test.each(['utf8', 'utf16le'] as const)('a byte-order mark in %s overrules the declaration', async (encoding) => {
  const text = `\ufeff<?xml version="1.0" encoding="ISO-8859-1"?>${about('<e:p>é</e:p>')}`;
  expect(await objectOf(Buffer.from(text, encoding))).toBe('"é"');
});

test('an external DTD is passed over with a warning', async () => {
  const { quads, warnings } = await statics(`<!DOCTYPE rdf:RDF SYSTEM "rdf.dtd">${about('<e:p>a</e:p>')}`);
  expect([quads.length, warnings]).toEqual([1, ['line 1: the external DTD "rdf.dtd" is not read']]);
});

const doubling = Array.from({ length: 40 }, (_, i) => `<!ENTITY e${i + 1} "&e${i};&e${i};">`).join('');

test.each([
  ['NOT_SUPPORTED', '"x" is external', 1, withEntities('<!ENTITY x SYSTEM "other.txt">', '&x;')],
  ['NOT_SUPPORTED', 'parameter entity', 1, withEntities('<!ENTITY % x "">', '')],
  ['NOT_SUPPORTED', 'holds markup', 2, withEntities('<!ENTITY x "<b/>">', '&x;')],
  ['NOT_SUPPORTED', 'attribute defaults', 1, withEntities('<!ATTLIST e:p xml:lang CDATA "da">', '')],
  ['NOT_SUPPORTED', 'encoding "x-none"', 1, '<?xml version="1.0" encoding="x-none"?><a/>'],
  ['LIMIT_EXCEEDED', 'over 1 MiB', 2, withEntities(`<!ENTITY e0 "ha">${doubling}`, '&e40;')],
  ['LIMIT_EXCEEDED', 'entities expand', 2, withEntities(`<!ENTITY e0 "ha">${doubling}`, '&e18;'.repeat(100))],
  ['LIMIT_EXCEEDED', 'refers to itself', 2, withEntities('<!ENTITY x "&x;">', '&x;')],
  ['LIMIT_EXCEEDED', 'nested over 256', 2, document('<e:T><e:p>'.repeat(200))],
  ['LIMIT_EXCEEDED', 'longer than 16 MiB', 2, about(`<e:p>${'a'.repeat(17 << 20)}</e:p>`)],
  ['LIMIT_EXCEEDED', '"xmlns:f" is longer', 2, about(`<e:p xmlns:f="urn:${'a'.repeat(5000)}"/>`)],
  ['MALFORMED_INPUT', 'undefined entity', 2, about('<e:p>&constructor;</e:p>')],
  ['MALFORMED_INPUT', 'more than one node', 2, about('<e:p><e:T/><e:T/></e:p>')],
  ['MALFORMED_INPUT', 'found the text "a"', 2, about('a')],
  ['MALFORMED_INPUT', 'rdf:about is not allowed', 2, about('<e:p rdf:about="urn:a"/>')],
  ['MALFORMED_INPUT', 'no base', 2, about('<e:p rdf:resource="a"/>')],
  ['INVALID_TERM', 'language tag', 2, about('<e:p xml:lang="en_US">a</e:p>')],
])('%s: %s', async (code, cause, line, text) => {
  expect((await statics(text, { name: 'a.rdf' })).error).toMatchObject({
    ...fault(code, cause),
    place: { file: 'a.rdf', line },
  });
});

test('a document that is cut anywhere is an error', async () => {
  const text = about('<e:p>a</e:p>');
  for (let end = 0; end < text.length; end++) {
    expect((await statics(text.slice(0, end), { format: 'rdfxml' })).error?.code).toBe('MALFORMED_INPUT');
  }
});

test('UTF-8 that declares another encoding gets a warning', async () => {
  const { warnings } = await statics(`<?xml version="1.0" encoding="ISO-8859-1"?>${about('<e:p>é</e:p>')}`);
  expect(warnings).toEqual([expect.stringContaining('looks like UTF-8')]);
});
