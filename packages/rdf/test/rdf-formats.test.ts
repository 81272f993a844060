import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { readStatic } from '../src/index.ts';
import { formatOfMediaType, rdfFormat, readRdf } from '../src/internal.ts';
import { RDF_NAMESPACE } from '../src/terms.ts';
import { chunks, events, fault, file, outcome, statics } from './support.ts';

const XML = `<r:RDF\n xmlns:r="${RDF_NAMESPACE}"><r:Description r:nodeID="a"><p xmlns="urn:">x</p></r:Description></r:RDF>`;
const JSON_LD = '{\n"p": "x",\n"@id": "_:a",\n"@context": {"p": "urn:p"}\n}';
const TRIPLE = [expect.stringMatching(/^_:/), '<urn:p>', '"x"'];

test.each([
  ...['a.rdf', 'a.OWL', 'a.xml', 'xml'].map((name) => [name, XML]),
  ...['a.jsonld', 'a.json', 'json'].map((name) => [name, JSON_LD]),
  ['b.json', `[${JSON_LD}]`],
  ['b.owl', '_:a <urn:p> "x" .'],
  ['brackets', '[\n<urn:p> "x" ] .'],
])('%s is recognised, gzipped too, and its blank nodes are new in each read', async (name, text) => {
  const first = await outcome(readRdf, file(name, text));
  const second = await outcome(readStatic, file(`${name}.gz`, gzipSync(text)));
  expect([first.quads, second.quads]).toEqual([[TRIPLE], [TRIPLE]]);
  expect(first.subjects).not.toEqual(second.subjects);
});

test.each([
  ['Not Found\nTry again\n', 'any RDF format'],
  ['a,b\n1,2\n', 'any RDF format'],
  ['[{"name": "Ada"}]', 'holds no RDF'],
  ['{"name": "Ada"}\n{"name": "Bob"}\n', 'holds no RDF'],
  ['<!DOCTYPE html>\n<html xmlns="http://www.w3.org/1999/xhtml"><head/></html>', 'not RDF/XML'],
])('the store refuses %j', async (text, cause) => {
  expect(await outcome(readRdf, chunks(text))).toMatchObject({ quads: [], error: fault('MALFORMED_INPUT', cause) });
});

test('the store takes a table that is named as one', async () => {
  const rows = [{ a: 'integer 1' }];
  expect((await outcome(readRdf, file('a.csv', 'a\n1\n'))).rows).toEqual(rows);
  expect((await outcome(readRdf, chunks('a\n1\n'), { format: 'text/csv' })).rows).toEqual(rows);
});

test('JSON with a keyword only in a value is a table', async () => {
  expect((await statics('[{"a": "@id", "b": {"@id": 1}}]')).rows).toMatchObject([{ a: '"@id"' }]);
});

test.each([XML, JSON_LD])('a document is no event file: %j', async (text) => {
  expect((await events(text)).error).toMatchObject(fault('NOT_SUPPORTED', '--static'));
});

test('formats go by aliases, but a generic media type leaves it to the content', () => {
  const spellings = ['Application/RDF+XML; charset=utf-8', '.owl', 'application/json', 'application/x-turtle'];
  expect(spellings.map((spelling) => rdfFormat(spelling).name)).toEqual(['rdfxml', 'rdfxml', 'jsonld', 'turtle']);
  expect(['text/xml', 'text/plain', 'application/ld+json'].map(formatOfMediaType)).toEqual([
    undefined,
    undefined,
    'jsonld',
  ]);
});
