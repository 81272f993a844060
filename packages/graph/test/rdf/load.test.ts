import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { openTemporary } from '@moraine/kv';
import fc from 'fast-check';
import { temporaryFolder } from '../../../../test/support/folders.ts';
import { RdfStore } from '../../src/index.ts';
import { dumpLines, lines, select, storeWith } from './helpers.ts';

const TINY_SIZES = { bulkFrom: 1, runQuads: 9000, termBytes: 100_000, keysPerFile: 5000 };
const manyQuads = (count, from = 0) =>
  lines(
    count,
    (i) =>
      `<urn:s${((from + i) * 7919) % 5003}> <urn:p${i % 3}> "${['😀', '\uFFFD', 'x'][i % 3]}${(from + i) % 2500}" ${i % 4 ? '' : `<urn:g${i % 8}> `}.`,
  );

describe.each([
  ['one batch', { ...TINY_SIZES, bulkFrom: 1e9 }],
  ['sorted files', TINY_SIZES],
])('loading through %s', (_, sizes) => {
  async function openStore(path?) {
    return Object.assign(await RdfStore.open(path), { loadSizes: sizes });
  }

  test('gives the union of overlapping documents in every index, counts what is new, and keeps it over a reopen', async () => {
    const path = temporaryFolder();
    const documents = [`${manyQuads(20_000)}\n${manyQuads(3000)}`, manyQuads(12_000, 15_000)];
    const expected = new Set();
    {
      await using store = await openStore(path);
      for (const document of documents) {
        const before = expected.size;
        for (const line of document.split('\n')) expected.add(line);
        expect(await store.load(document, { format: 'application/n-quads' })).toBe(expected.size - before);
      }
    }
    await using store = await RdfStore.open(path);
    expect([store.size, existsSync(join(path, 'rdf-load'))]).toEqual([expected.size, false]);
    expect((await dumpLines(store)).join('\n') === [...expected].sort().join('\n')).toBe(true);
    const countOf = (...parts) =>
      String([...expected].filter((line: string) => parts.every((part) => line.includes(part))).length);
    for (const part of ['<urn:s7>', '<urn:p1>', '"😀12"']) {
      const pattern = ['?s', '?p', '?o'].with(part[0] === '"' ? 2 : Number(part.includes('p')), part).join(' ');
      expect(
        await select(store, `SELECT (COUNT(*) AS ?n) { { ${pattern} } UNION { GRAPH ?g { ${pattern} } } }`),
      ).toEqual([countOf(part)]);
      expect(await select(store, `SELECT (COUNT(*) AS ?n) { GRAPH :g4 { ${pattern} } }`)).toEqual([
        countOf(part, '<urn:g4>'),
      ]);
    }
  });

  test('leaves the store as it was when the last line is bad, or on an abort, and a second attempt works', async () => {
    await using store = await openStore();
    await store.load('<urn:a> <urn:p> "kept" .');
    const good = manyQuads(20_000);
    await expect(store.load(`${good}\n<urn:a> oops .`, { format: 'nq' })).rejects.toMatchObject({
      code: 'MALFORMED_INPUT',
      place: { line: 20_001 },
    });
    const stop = new AbortController();
    const onProgress = (bytes) => bytes > good.length && stop.abort();
    await expect(
      store.load(Readable.from([`${good}\n`, good]), { format: 'nq', signal: stop.signal, onProgress }),
    ).rejects.toMatchObject({ name: 'AbortError' });
    expect([await dumpLines(store), await select(store, 'SELECT ?g { GRAPH ?g {} }')]).toEqual([
      ['<urn:a> <urn:p> "kept" .'],
      [],
    ]);
    expect(await store.load(good, { format: 'nq' })).toBe(20_000);
  });

  test('makes two nodes of one blank node label in two documents, and puts triples into the chosen graph', async () => {
    await using store = await openStore();
    for (const _ of [1, 2]) await store.load('_:b <urn:p> 1, 2 .', { format: 'text/turtle', graph: 'urn:g' });
    expect(
      await select(store, 'SELECT (COUNT(DISTINCT ?s) AS ?nodes) (COUNT(*) AS ?n) { GRAPH :g { ?s ?p ?o } }'),
    ).toEqual(['2,4']);
  });
});

test('takes text, bytes, gzip, streams of either, and files, all of them or none', async () => {
  await using store = await RdfStore.open();
  const document = (name) => `<urn:${name}> <urn:p> "😀" .`;
  const folder = temporaryFolder({
    'a.TTL.gz': gzipSync(document('file')),
    'b.nt': document('other'),
    'bad.ttl': '<urn:a> <urn:b',
  });
  await store.load(gzipSync(document('gzip')));
  await store.load(Readable.from(document('split').split('')), { format: 'ttl' });
  await store.load(new Blob([document('web')]).stream(), { format: 'application/n-triples; charset=utf-8' });
  await store.loadFile(join(folder, 'a.TTL.gz'));
  await expect(store.loadFile([join(folder, 'b.nt'), join(folder, 'bad.ttl')])).rejects.toThrow('bad.ttl, line 1');
  expect(await dumpLines(store)).toEqual(['file', 'gzip', 'split', 'web'].map(document));
});

test('a database in memory takes a large document too', async () => {
  await using db = await openTemporary({ inMemory: true });
  expect(await (await RdfStore.open(db)).load(manyQuads(25_000), { format: 'nq' })).toBe(25_000);
});

test.each(['nquads', 'trig', 'application/ld+json', 'ntriples', 'turtle', 'n3', 'application/rdf+xml'])(
  'a dump as %s loads back the same',
  async (format) => {
    const holdsGraphs = ['nquads', 'trig', 'application/ld+json'].includes(format);
    const [texts] = fc.sample(fc.array(fc.string({ unit: 'grapheme' }), { minLength: 20, maxLength: 20 }), {
      seed: 9,
      numRuns: 1,
    });
    const triples = `:a :p "+1"^^xsd:int, 1.50, "a\\n<&\\"b"@en, :b, ${texts.map((text) => JSON.stringify(text))} .`;
    await using store = await storeWith(`${triples} ${holdsGraphs ? `:g { ${triples} }` : ''}`);
    await using copy = await RdfStore.open();
    await copy.load(store.dumpStream({ format }), { format });
    expect(await dumpLines(copy)).toEqual(await dumpLines(store));
  },
);
