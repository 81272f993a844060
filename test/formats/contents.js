// What write.js stores. Databases that are committed hold it, so add to it, and change nothing.
import { factory } from '@moraine/rdf';

const { literal, namedNode, quad } = factory;

export const reversed = {
  name: 'reversed',
  encode: (text) => [...text].reverse().join(''),
  decode: (bytes) => [...bytes.toString()].reverse().join(''),
};

export const concatenate = { name: 'concatenate', merge: (existing, operands) => [...(existing ?? []), ...operands] };

export const CENTURY = 100 * 365 * 86_400_000;

/** In ascending order. */
export const ORDERED_KEYS = [
  null,
  false,
  true,
  -1.5,
  7,
  -300n,
  2n ** 70n,
  new Date(1e12),
  Buffer.from([0, 1, 2]),
  'é\0',
  ['a', [1]],
];

/** One entry for each family, with its options. */
export const PLAIN_FAMILIES = {
  json: { options: { valueEncoding: 'json', compression: 'zstd' }, value: { born: 1815, tags: ['a'] } },
  msgpack: { options: { valueEncoding: 'msgpack', compression: 'snappy' }, value: { at: new Date(5), big: 2n ** 60n } },
  codec: { options: { valueEncoding: reversed, compression: 'none' }, value: 'stressed' },
  blobs: { options: { valueEncoding: 'buffer', blobs: true }, value: Buffer.alloc(5000, 'blob') },
};

export const NQUADS = [
  '<urn:ada> <urn:born> "1815"^^<http://www.w3.org/2001/XMLSchema#integer> .',
  '<urn:ada> <urn:large> "12345678901"^^<http://www.w3.org/2001/XMLSchema#integer> .',
  '<urn:ada> <urn:name> "Ada"@en .',
  `<urn:ada> <urn:notes> "${'long '.repeat(60)}" .`,
  '<urn:ada> <urn:knows> <urn:bob> <urn:people> .',
  '<urn:bob> <urn:size> "+01"^^<http://www.w3.org/2001/XMLSchema#int> <urn:people> .',
];

export const PROPERTIES = {
  name: 'Ada',
  age: 36,
  limit: Number.POSITIVE_INFINITY,
  big: 2n ** 70n,
  active: true,
  born: new Date('1815-12-10T00:00:00Z'),
  key: Buffer.from([1, 2]),
  tags: ['maths', 1],
};

export const VERTICES = [
  { id: 'ada', labels: ['Person'], properties: PROPERTIES },
  { id: 'bob', labels: ['Person'], properties: { name: 'Bob' } },
];

export const EDGE = { id: 'k', from: 'ada', to: 'bob', type: 'KNOWS', properties: { since: 1843n } };

export function reading(time, heat) {
  const value = literal(String(heat), namedNode('http://www.w3.org/2001/XMLSchema#integer'));
  return { time, quads: [quad(namedNode('urn:boiler'), namedNode('urn:heat'), value)] };
}
