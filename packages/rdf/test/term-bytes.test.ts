import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { factory, toNTriples } from '../src/index.ts';
import { BatchBuilder, TermDictionary, TermList, XSD } from '../src/internal.ts';
import { isPlainTerm } from '../src/plain-terms.ts';
import { NQuadsScanner } from '../src/read/rdf/nquads-grammar.ts';

const { namedNode, literal, blankNode, quad } = factory;
const piece = fc.constantFrom(
  ...'aab:/ "\\<>^\n\x7fæĢ😀\ud800'.match(/./gsu),
  'urn:long-enough-',
  '"^^<urn:t>',
  'x'.repeat(100),
);
const text = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(''));
const type = fc.oneof(fc.constantFrom('urn:t', 'urn:æ', `${XSD}string`, `${XSD}integer`), text).map(namedNode);
const term = fc.oneof(text.map(namedNode), text.map(blankNode), {
  weight: 3,
  arbitrary: fc.tuple(text, fc.oneof(type, type, fc.constantFrom(undefined, 'EN'))).map((parts) => literal(...parts)),
});

function outcome(work) {
  try {
    return work();
  } catch (error) {
    return error;
  }
}

test('packing gives each term its N-Triples text or that error, also in the room of an earlier batch', () => {
  const iri = namedNode('urn:p');
  fc.assert(
    fc.property(fc.array(term, { maxLength: 60, size: 'max' }), (objects) => {
      const builder = new BatchBuilder();
      const texts = [];
      for (const object of [...objects, ...objects]) {
        const expected = outcome(() => toNTriples(object));
        const error = outcome(() => builder.addQuad(quad(iri, iri, object)));
        expect(error?.message).toBe(expected.message);
        if (!error) texts.push(expected);
      }
      const batch = builder.finish();
      const { terms, ids, termList } = batch;
      expect(batch.quads().map(({ object }) => toNTriples(object))).toEqual(texts);
      expect(texts.map((_, i) => terms[ids[4 * i + 2]])).toEqual(texts);
      expect(new Set(terms).size).toBe(terms.length);
      if (terms.length > 1) expect(TermList.parse(termList.bytes, terms.length - 1).texts()).toEqual(terms);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('a subject that is changed between quads is read again', () => {
  const builder = new BatchBuilder();
  const subject = { termType: 'NamedNode', value: '' };
  for (subject.value of ['urn:a', 'urn:b'])
    builder.addQuad({ subject, predicate: namedNode('urn:p'), object: literal('') });
  expect(
    builder
      .toQuadBatch()
      .quads()
      .map((one) => one.subject.value),
  ).toEqual(['urn:a', 'urn:b']);
});

test('a term that passes as plain is its own text by the grammar', () => {
  const part = fc.constantFrom('', '', 'a', ':', '1', ' ', '"', '\\', '<', '>', '^', '\t', '\x7f', 'æ');
  const shapes = ['<u%:%>%', '<%a%%>', '"%%"%', '"a"^%<u%:a%>', `"%"^^<${XSD}string%>%`];
  let plain = 0;
  fc.assert(
    fc.property(fc.constantFrom(...shapes), fc.tuple(part, part, part), (shape, parts) => {
      const written = parts.reduce((filled, one) => filled.replace('%', one), shape);
      const bytes = Buffer.from(`>${written}"`);
      if (!isPlainTerm(bytes, 1, bytes.length - 1)) return;
      plain++;
      expect(new NQuadsScanner(written).term()).toBe(written);
    }),
    { seed: 2, numRuns: 4000 },
  );
  expect(plain).toBeGreaterThan(100);
});

test('a dictionary gives the same ids for bytes as for strings, through sweeps', () => {
  const texts = fc.array(
    text.filter((one) => !/[\n\p{Surrogate}]/u.test(one)),
    { maxLength: 50, size: 'max' },
  );
  fc.assert(
    fc.property(fc.array(texts, { minLength: 3, maxLength: 3 }), (rounds) => {
      const dictionary = new TermDictionary();
      const kept = new Map();
      for (const round of rounds) {
        const builder = new BatchBuilder();
        for (const one of round) builder.addTerm(one);
        const ids = [...dictionary.internAll(builder.toQuadBatch().termList)];
        expect(ids).toEqual([0, ...round.map((one) => dictionary.find(one))]);
        for (const [i, one] of round.entries()) if (ids[i + 1] % 3 > 0) kept.set(ids[i + 1], one);
        dictionary.sweep([{ markTerms: (inUse) => kept.forEach((_, id) => void inUse.fill(1, id, id + 1)) }]);
        expect(dictionary.size).toBe(kept.size);
      }
      expect([...kept].map(([id, one]) => [dictionary.intern(one), dictionary.text(id)])).toEqual([...kept]);
    }),
    { seed: 3, numRuns: 100 },
  );
});

test('a few long terms make a sweep due, and those that stay are whole after it', () => {
  const dictionary = new TermDictionary();
  const builder = new BatchBuilder();
  for (let i = 0; i < 40; i++) builder.addTerm(`"${i}${'x'.repeat(2 ** 20)}"`);
  const kept = dictionary.internAll(builder.toQuadBatch().termList)[40];
  expect(dictionary.sweepIsDue).toBe(true);
  dictionary.sweep([{ markTerms: (inUse) => inUse.fill(1, kept, kept + 1) }]);
  expect([dictionary.sweepIsDue, dictionary.text(kept) === `"39${'x'.repeat(2 ** 20)}"`]).toEqual([false, true]);
});
