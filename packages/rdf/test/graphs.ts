import { expect } from '@jest/globals';
import { Parser } from 'n3';
import oxigraph from 'oxigraph';
import { isomorphic } from 'rdf-isomorphic';
import { factory, toNTriples } from '../src/index.ts';
import { termFromText } from '../src/internal.ts';

function textsOf(quads) {
  return quads.map(({ subject, predicate, object, graph }) =>
    [subject, predicate, object, graph].filter((term) => term.termType !== 'DefaultGraph').map(toNTriples),
  );
}

export function readByN3(text: string, format = 'trig'): string[][] {
  return textsOf(new Parser({ format }).parse(text));
}

export function readByOxigraph(text: string, format: string, baseIRI?: string): string[][] {
  return textsOf(oxigraph.parse(text, { format, base_iri: baseIRI }));
}

/** Compares quads of term texts as sets, up to the labels of blank nodes. */
export function expectSameGraph(actual: string[][], expected: string[][]) {
  const unlabelled = (quads) =>
    [...new Set(quads.map((quad) => quad.join(' ')))].map((line) => line.replace(/(?<=^| )_:\S+/g, '_:')).sort();
  expect(unlabelled(actual)).toEqual(unlabelled(expected));
  const toQuads = (quads) =>
    [...new Map(quads.map((quad) => [quad.join(' '), quad])).values()].map((quad) =>
      factory.quad(
        ...quad.map((text) => (text[0] === '_' ? termFromText(text) : factory.namedNode(encodeURIComponent(text)))),
      ),
    );
  expect(isomorphic(toQuads(actual), toQuads(expected))).toBe(true);
}
