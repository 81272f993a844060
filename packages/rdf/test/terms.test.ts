import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { factory, MoraineError, toNTriples } from '../src/index.ts';
import { BatchBuilder, TermDictionary, termFromText, UNBOUND, XSD } from '../src/internal.ts';

const iri = factory.namedNode('urn:a');

describe('term text', () => {
  test('is canonical', () => {
    expect(toNTriples(factory.literal('a"\n\u0001é', 'EN-gb'))).toBe('"a\\"\\n\\u0001é"@en-gb');
    expect(toNTriples(factory.literal('a', factory.namedNode(`${XSD}string`)))).toBe('"a"');
    expect(toNTriples(factory.literal('+1', factory.namedNode(`${XSD}int`)))).toBe(`"+1"^^<${XSD}int>`);
  });

  test('gives back the term', () => {
    const terms = fc.oneof(
      fc.webUrl().map((url) => factory.namedNode(url)),
      fc.stringMatching(/^\w+$/).map((label) => factory.blankNode(label)),
      fc
        .tuple(fc.string({ unit: 'binary' }), fc.constantFrom(undefined, 'da', iri))
        .map(([text, tag]) => factory.literal(text, tag)),
    );
    fc.assert(fc.property(terms, (term) => termFromText(toNTriples(term)).equals(term)));
  });

  test.each([
    factory.namedNode('urn:a b'),
    factory.blankNode('a b'),
    factory.literal('\ud800'),
    factory.literal('a', 'not a tag'),
    factory.defaultGraph(),
    undefined,
  ])('is refused for %j', (term) => {
    expect(() => toNTriples(term as never)).toThrow(expect.objectContaining({ code: 'INVALID_TERM' }));
  });
});

describe('BatchBuilder', () => {
  test('packs any number of events, and keeps a term once', () => {
    const events = Array.from({ length: 300 }, (_, time) => ({
      time,
      quads: [
        factory.quad(iri, iri, factory.literal(`${time % 3}`)),
        factory.quad(factory.blankNode('b'), iri, iri, iri),
      ],
    }));
    const builder = new BatchBuilder();
    for (const { time, quads } of events) {
      for (const quad of quads) builder.addQuad(quad);
      builder.endEvent(time);
    }
    const batch = builder.toEventBatch();
    expect(batch.events()).toEqual(events);
    expect([batch.eventCount, batch.quadCount, batch.terms.length]).toEqual([300, 600, 6]);
    expect(builder.toQuadBatch().quads()).toEqual(events.flatMap((event) => event.quads));
  });

  test('refuses a quad that RDF does not allow, and stays usable', () => {
    const builder = new BatchBuilder();
    const text = factory.literal('a') as never;
    for (const quad of [factory.quad(text, iri, iri), factory.quad(iri, text, iri), null as never]) {
      expect(() => builder.addQuad(quad)).toThrow(MoraineError);
    }
    expect(builder.quadCount).toBe(0);
  });
});

describe('TermDictionary', () => {
  test('keeps marked ids through a sweep, and uses the others again', () => {
    const dictionary = new TermDictionary();
    const [kept, dropped] = ['<urn:a>', '"b"'].map((text) => dictionary.intern(text));
    dictionary.setDerived(dropped, 'stale');
    dictionary.sweep([{ markTerms: (inUse) => inUse.fill(1, kept, kept + 1) }]);
    expect(kept).not.toBe(UNBOUND);
    expect(dictionary.intern('<urn:a>')).toBe(kept);
    expect(dictionary.term(kept)).toEqual(iri);
    expect(dictionary.intern('"c"')).toBe(dropped);
    expect([dictionary.text(dropped), dictionary.derived(dropped), dictionary.size]).toEqual(['"c"', undefined, 2]);
  });

  test('asks for a sweep when it has doubled', () => {
    const dictionary = new TermDictionary();
    function fill() {
      while (!dictionary.sweepIsDue) dictionary.intern(`"${dictionary.size}"`);
      return dictionary.size;
    }
    const first = fill();
    dictionary.sweep([{ markTerms: (inUse) => inUse.fill(1) }]);
    expect(fill()).toBe(2 * first);
  });
});

test('an error starts with its place', () => {
  const error = new MoraineError('MALFORMED_INPUT', 'bad', { file: 'a.nq', line: 2, column: 3 });
  expect([error.message, error.reason]).toEqual(['a.nq, line 2, column 3: bad', 'bad']);
});
