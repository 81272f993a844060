import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { DataFactory, Writer } from 'n3';
import { numberOf, parseTerm, XSD } from '../console/src/results/terms.ts';

const { literal, namedNode } = DataFactory;

function writtenByN3(term) {
  const line = new Writer({ format: 'N-Triples' }).quadToString(namedNode('a:'), namedNode('b:'), term);
  return line.slice('<a:> <b:> '.length, -' .\n'.length);
}

test('the console reads back any literal that N3 writes', () => {
  const unit = fc.oneof(fc.constantFrom(...'"\\\n\t@^<>u0'), fc.string({ unit: 'binary', maxLength: 1 }));
  const tail = fc.constantFrom({}, { language: 'en-gb' }, { datatype: 'urn:type' });
  fc.assert(
    fc.property(fc.string({ unit }), tail, (value, { language, datatype }) => {
      const text = writtenByN3(literal(value, language ?? (datatype && namedNode(datatype))));
      expect(parseTerm(text)).toEqual({ kind: 'literal', value, language, datatype });
    }),
    { seed: 1, numRuns: 300 },
  );
});

test.each([
  [`"+7"^^<${XSD}unsignedShort>`, 7],
  [`"-1.5E2"^^<${XSD}double>`, -150],
  [`"INF"^^<${XSD}double>`, undefined],
  [`""^^<${XSD}integer>`, undefined],
  [`"2001"^^<${XSD}gYear>`, undefined],
  ['"7"^^<urn:other#integer>', undefined],
  ['"7"', undefined],
])('the console plots %s as %s', (text, number) => {
  expect(numberOf(parseTerm(text))).toBe(number);
});
