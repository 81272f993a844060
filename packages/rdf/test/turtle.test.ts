import { pathToFileURL } from 'node:url';
import { expect, test } from '@jest/globals';
import { type ReadOptions, readStatic } from '../src/index.ts';
import { events, fault, file, outcome, statics } from './support.ts';

const PREFIX = '@prefix : <urn:moraine:> .\n';

test.each(['a.ttl', 'a.N3', 'a.trig', 'a.txt'])('Turtle is read from %s', async (name) => {
  const { rows, error } = await outcome(readStatic, file(name, `${PREFIX}:s :n 1.50 ;\n :t """a\nb"""@EN .`));
  expect([rows, error]).toEqual([[{ n: 'decimal 1.50', t: '"a\\nb"@en' }], undefined]);
});

test.each([`${PREFIX}:g { :s :p :o }`, '<urn:s> <urn:p> <urn:o> <urn:moraine:g> .'])(
  'keeps graphs: %j',
  async (text) => {
    expect((await statics(text)).quads[0][3]).toBe('<urn:moraine:g>');
  },
);

test.each(['turtle', 'n3', 'ntriples'] as const)('a label in %s is one node per read', async (format) => {
  const text = '_:a <urn:p> _:a .\n';
  const [first, second] = [(await statics(text, { format })).quads[0], (await statics(text, { format })).quads[0]];
  expect(first[0]).toBe(first[2]);
  expect(first[0]).not.toBe(second[0]);
});

test('a label in N3 is the same node inside brackets', async () => {
  const { quads } = await statics(`${PREFIX}_:a :p [ :q _:a ], (_:a) .`, { format: 'n3' });
  expect(new Set(quads.flat().filter((term) => /^_:.*a$/.test(term))).size).toBe(1);
});

test('relative IRIs resolve against the base, or else the file', async () => {
  const text = '<#s> <urn:p> <urn:o> .';
  const path = file('base.ttl', text);
  expect((await outcome(readStatic, path)).subjects).toEqual([`<${pathToFileURL(path)}#s>`]);
  expect((await statics(text, { baseIRI: 'http://a/b' })).subjects).toEqual(['<http://a/b#s>']);
  expect((await statics(text)).error).toMatchObject(fault('MALFORMED_INPUT', 'no base', 1));
});

test('a syntax error ends the read after the good triples, even with onError', async () => {
  const { quads, error } = await statics(`${PREFIX}:s :p :o .\n:s x:p :o .\n`, { onError: () => {} });
  expect(quads).toHaveLength(1);
  expect(error).toMatchObject(fault('MALFORMED_INPUT', 'undefined prefix "x:"', 3));
});

test.each<[string, string, ReadOptions?]>([
  ['N3 formulas', `${PREFIX}{ :a :b :c } => { :a :b :d } .`, { format: 'n3' }],
  ['N3 variables', `${PREFIX}:a :b ?c .`, { format: 'n3' }],
  ['triple terms', `${PREFIX}:a :b <<( :a :b :c )>> .`],
])('%s is refused by name', async (name, text, options = {}) => {
  expect((await statics(text, options)).error).toMatchObject(fault('NOT_SUPPORTED', name));
});

test('Turtle is no event file', async () => {
  expect((await events(PREFIX)).error).toMatchObject(fault('NOT_SUPPORTED', '--static'));
});
