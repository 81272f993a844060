// The habits of people and their programs, in every combination: each reader must give what the clean file gives.
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { afterAll, expect, test } from '@jest/globals';
import { RdfStore } from '@moraine/graph';
import { readEvents, readStatic, toNTriples } from '@moraine/rdf';
import fc from 'fast-check';
import { readGraphFiles } from '../packages/graph/src/property/files/read-files.ts';
import { fuzzRun } from './support/fuzz.ts';

const oneOf = fc.constantFrom;
const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  bom: (text) => Buffer.from(`\ufeff${text}`),
  utf16: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  bigEndian: (text) => Buffer.from(text, 'utf16le').swap16(),
  windows1252: (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
};
const anyStorage = fc.record({
  encoding: oneOf(...Object.keys(ENCODINGS)),
  lineEnd: oneOf('\n', '\r\n'),
  above: oneOf('', '\n', ' \n\n'),
  below: oneOf('', '\n', '\n\n \n'),
  isGzip: fc.boolean(),
  extension: oneOf('lower', 'upper', 'none'),
});
const PLAIN = { encoding: 'utf8', lineEnd: '\n', above: '', below: '\n', isGzip: false, extension: 'lower' };

function saved(text, type, { encoding, lineEnd, above, below, isGzip, extension }) {
  const bytes = ENCODINGS[encoding]((above + text.trimEnd() + below).replaceAll('\n', lineEnd));
  const name = extension === 'none' ? 'in' : `in.${type}${isGzip ? '.gz' : ''}`;
  return {
    source: Readable.from([isGzip ? gzipSync(bytes) : bytes]),
    name: extension === 'upper' ? name.toUpperCase() : name,
  };
}

async function linesOf(read, { source, name }, options = {}) {
  const batches = await Readable.from(read(source, { name, ...options })).toArray();
  return batches.flatMap((batch) =>
    batch.quads().map(({ subject, predicate, object }) => [subject, predicate, object].map(toNTriples).join(' ')),
  );
}

const NAMES = ['id', 'time', 'city', 'load'];
const DATES = [
  ['2024-02-01T08:00:00Z', '2024-02-13T18:30:00Z'],
  ['2024/02/01 08:00', '2024/02/13 18:30'],
  ['01.02.2024 08:00', '13.02.2024 18:30'],
  ['01/02/2024 08:00:00', '13/02/2024 18:30:00'],
  ['2/1/2024 8:00 AM', '2/13/2024 6:30 PM'],
  ['Feb 1, 2024 09:00 +01:00', 'Tue, 13 Feb 2024 18:30:00 GMT'],
];
const anyLayout = fc.record({
  separator: oneOf(',', ';', '\t'),
  mark: oneOf('.', ','),
  dates: oneOf(...DATES),
  title: oneOf('', 'Readings\n', 'Readings, Århus; 2024\n\n', 'Readings|||\nExported:|2024-03-01||\n|||\n'),
  emptyRow: oneOf('', '\n', '|||\n'),
  space: oneOf('', ' '),
  quotesAll: fc.boolean(),
  isUpperCase: fc.boolean(),
});
const CLEAN = { separator: ',', mark: '.', dates: DATES[0], title: '', emptyRow: '', space: '' };

function table({ separator, mark, dates, title, emptyRow, space, quotesAll = false, isUpperCase = false }) {
  const rows = [
    NAMES.map((name) => (isUpperCase ? name.toUpperCase() : name)),
    ['a', dates[0], 'Århus €', `1${mark}5`],
    ['b', dates[1], 'Li, Bo', `-20${mark}25`],
  ];
  const cellOf = (text) => space + (quotesAll || text.includes(separator) ? `"${text}"` : text) + space;
  return (title + rows.map((cells) => cells.map(cellOf).join('|')).join(`\n${emptyRow}`)).replaceAll('|', separator);
}

const predicates = NAMES.map((name) => `urn:moraine:${name}`);
const known = async () => ({ vertexProperties: new Map(NAMES.map((name) => [name, 1])), edgeProperties: new Map() });

test.each([
  ['events', (file) => linesOf(readEvents, file, { predicates })],
  ['static data', (file) => linesOf(readStatic, file, { predicates })],
  [
    'vertices',
    async (file) => {
      const found = await Readable.from(readGraphFiles([file], {}, known as never)).toArray();
      return found.flat().map(({ element }) => element);
    },
  ],
])('a table of %s', async (_name, read) => {
  const clean = await read(saved(table(CLEAN), 'csv', PLAIN));
  expect(JSON.stringify(clean)).toContain('Århus €');
  const property = fc.asyncProperty(anyLayout, anyStorage, async (layout, storage) =>
    expect(await read(saved(table(layout), 'csv', storage))).toEqual(clean),
  );
  await fc.assert(property, fuzzRun(100));
});

const store = await RdfStore.open();
await store.load('<urn:a> <urn:x:city> "Århus €" ; <urn:x:load> 1.5 .');
afterAll(() => store.close());
const ROWS = [1, 2].map((time) => ({ time, city: 'Århus €' }));

test.each([
  ...['nt', 'nq', 'ttl', 'trig', 'n3', 'rdf', 'jsonld'].map((type) => [
    type,
    readStatic,
    () => store.dump({ format: type }),
  ]),
  ['nq', readEvents, () => '1 <urn:a> <urn:p> "Århus €" .\n2024-02-01T08:00:00Z <urn:a> <urn:p> _:b .'],
  ['jsonl', readEvents, () => ROWS.map((row) => JSON.stringify(row)).join('\n\n')],
  ['json', readEvents, () => JSON.stringify(ROWS, null, 2)],
])('a document in .%s', async (type, read, textOf) => {
  const text = await textOf();
  const clean = await linesOf(read, saved(text, type, PLAIN));
  expect(clean.join()).toContain('Århus €');
  const property = fc.asyncProperty(anyStorage, async (storage) =>
    expect(await linesOf(read, saved(text, type, storage))).toEqual(clean),
  );
  await fc.assert(property, fuzzRun(25));
});
