// What a release stored must open in every later one. If this fails, mend the reader: do not write the database again.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { PropertyGraph, RdfStore } from '@moraine/graph';
import { BackupEngine, open, verifyDatabase } from '@moraine/kv';
import { openLists } from '@moraine/kv/lists';
import { factory } from '@moraine/rdf';
import { StreamEngine } from '@moraine/stream';
import { ServerState } from '../apps/server/src/operations/state.ts';
import {
  CENTURY,
  concatenate,
  EDGE,
  NQUADS,
  ORDERED_KEYS,
  PLAIN_FAMILIES,
  PROPERTIES,
  reading,
  reversed,
  VERTICES,
} from './formats/contents.js';
import { FORMATS, releases } from './formats/release.js';
import { temporaryFolder } from './support/folders.ts';
import { pages } from './support/manual.ts';

function copyOf(release, name) {
  const folder = temporaryFolder();
  cpSync(join(FORMATS, release, name), folder, { recursive: true });
  return folder;
}

async function restore(release, id?) {
  await using backups = await BackupEngine.open(copyOf(release, 'backups'), { createIfMissing: false });
  await backups.verify();
  expect((await backups.list()).map(({ metadata }) => metadata)).toEqual(['keys and values', 'everything']);
  const target = join(temporaryFolder(), 'restored');
  await backups.restore(target, { id });
  return target;
}

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

describe.each(releases)('%s', (release) => {
  test('the older backup has only what was there then', async () => {
    await using db = await open(await restore(release, 1));
    expect(await db.entries().toArray()).toEqual([['greeting', 'hello']]);
    expect(await db.family('add').get('key')).toBe(3.5);
  });

  describe.each([
    ['the database', () => copyOf(release, 'database')],
    ['its latest backup', () => restore(release)],
  ])('%s', (_, folderOf) => {
    // biome-ignore lint/suspicious/noImplicitAnyLet: its families are not declared
    let db;
    beforeAll(async () => {
      const folder = await folderOf();
      await verifyDatabase(folder);
      const families = { codec: { valueEncoding: reversed }, scripted: { merge: concatenate } };
      db = await open(folder, { createIfMissing: false, families });
    });
    afterAll(() => db.close());

    test('values come back in the encodings that the catalog remembers', async () => {
      expect(await db.getMany(['greeting', 'unflushed'])).toEqual(['hello', 'too']);
      for (const [name, { value }] of Object.entries(PLAIN_FAMILIES)) {
        expect(await db.family(name).entries().toArray()).toEqual([['key', value]]);
      }
      expect(await db.family('ordered').keys().toArray()).toEqual(ORDERED_KEYS);
      expect(await (await openLists(db)).lrange('queue', 0, -1)).toEqual(['a', 'b', 'c']);
    });

    test('operands are merged, before a compaction and after it', async () => {
      const merged = { add: 13.5, min: -3, max: 9, append: 'ab', union: ['a', 'b'], scripted: [1, 2, 3] };
      for (const [name, value] of Object.entries(merged)) {
        expect(await db.family(name).get('key')).toEqual(value);
        await db.family(name).compact();
        expect(await db.family(name).get('key')).toEqual(value);
      }
    });

    test('keys keep their expiry', async () => {
      const expiring = db.family('expiring');
      expect(Object.fromEntries(await expiring.entries().toArray())).toEqual({ 'for ever': 3, lasting: 1, merged: 2 });
      for (const key of ['lasting', 'merged']) {
        const writtenAt = (await expiring.expiresAt(key)) - CENTURY;
        expect(writtenAt).toBeGreaterThan(Date.parse('2026-01-01'));
        expect(writtenAt).toBeLessThan(Date.parse('2076-01-01'));
      }
      expect(await expiring.expiresAt('for ever')).toBe(Number.POSITIVE_INFINITY);
    });

    test('the RDF store finds each quad through each index, and takes new terms', async () => {
      await using store = await RdfStore.open(db);
      expect((await store.dump()).trim().split('\n').sort()).toEqual(NQUADS.toSorted());
      for (const quad of await collect(store.match())) {
        const terms = [quad.subject, quad.predicate, quad.object, quad.graph];
        for (let mask = 0; mask < 16; mask++) {
          const found = await collect(store.match(...terms.map((term, i) => (mask & (1 << i) ? term : null))));
          expect(found.filter((other) => other.equals(quad))).toHaveLength(1);
        }
      }
      const graphs = await store.query('SELECT ?g { GRAPH ?g {} } ORDER BY ?g');
      expect(graphs.map((row) => row.get('g').value)).toEqual(['urn:empty', 'urn:people']);

      const added = factory.quad(...['urn:x', 'urn:y', 'urn:z'].map((iri) => factory.namedNode(iri)));
      await store.add(added);
      expect(await store.size).toBe(NQUADS.length + 1);
      expect((await store.dump()).split('\n')).toEqual(
        expect.arrayContaining([...NQUADS, '<urn:x> <urn:y> <urn:z> .']),
      );
    });

    test('the property graph has its elements, indexes and constraints', async () => {
      await using graph = await PropertyGraph.open(db);
      expect(await graph.V().hasLabel('Person').order().by('name').toArray()).toEqual(VERTICES);
      for (const edges of [
        graph.V('ada').outE(),
        graph.V('bob').inE(),
        graph.E().hasLabel('KNOWS'),
        graph.E().has('since', 1843n),
      ]) {
        expect(await edges.toArray()).toEqual([EDGE]);
      }
      for (const [name, value] of Object.entries(PROPERTIES)) {
        expect(await graph.V().has(name, value).explain()).toMatch(`the index on "${name}"`);
        expect(await graph.V().has(name, value).id().toArray()).toEqual(['ada']);
      }
      expect(await graph.stats()).toMatchObject({ vertices: 2, edges: 1 });
      for (const properties of [{ name: 'Bob' }, { born: 'yesterday' }]) {
        await expect(graph.addVertex({ labels: ['Person'], properties })).rejects.toMatchObject({
          code: 'CONSTRAINT_VIOLATION',
        });
      }
    });

    test('the log has its events, and running queries go on from the middle of their windows', async () => {
      await using engine = await StreamEngine.open(db);
      expect(await engine.storedStreams()).toMatchObject([
        { stream: 'urn:heat', events: 4, from: 1, to: 15 },
        { stream: 'urn:past', events: 3, from: -5000, to: 1e12, retention: { bytes: 1e6 } },
      ]);
      const past = (await collect(engine.storedEvents('urn:past'))).flatMap((batch) => batch.events());
      expect(past).toEqual([reading(-5000, 1), reading(3, 4), reading(1e12, 2)]);

      const { registry } = engine;
      expect(await registry.get('waiting')).toMatchObject({
        status: 'Registered',
        options: { lateness: 'PT1S', keepReports: 5 },
      });
      expect(await registry.get('failed')).toMatchObject({
        status: 'Failed',
        failure: expect.stringMatching('on purpose'),
      });
      expect(await registry.get('stopped')).toMatchObject({ status: 'Stopped', executionCount: 1 });
      for (const id of ['sliding', 'counting', 'beside closed', 'beside idle']) {
        expect(await registry.get(id)).toMatchObject({ status: 'Running', sequence: 1 });
      }

      const state = await ServerState.open(db);
      expect([state.id, state.publishedOf(registry.get('stopped'))]).toEqual([expect.stringMatching(/^\w{14}$/), 1]);

      await engine.add('urn:heat', reading(22, 50));
      for (const stream of ['urn:heat', 'urn:idle']) await engine.closeStream(stream);
      const sums = async (id) =>
        (await collect(registry.reports(id))).map(
          ({ timestamp, bindings }) => `${timestamp}: ${bindings[0].get('sum').value}`,
        );
      expect(await sums('sliding')).toEqual(['10: 30', '20: 100', '30: 120', '40: 50']);
      expect(await sums('counting')).toEqual(['12: 60', '22: 120']);
      expect(await sums('beside closed')).toEqual(['10: 30', '20: 70', '30: 50']);
      expect(await sums('beside idle')).toEqual(['10: 30', '20: 70', '30: 50']);
      expect(await sums('stopped')).toEqual(['5: 30', '15: 30']);
      expect(await sums('historical')).toEqual(['2000000000000: 6']);
      const [first] = await collect(registry.reports('sliding'));
      expect(
        first
          .window()
          .quads()
          .map(({ object }) => object.value)
          .sort(),
      ).toEqual(['10', '20']);
    });
  });
});

test('each column family that docs/formats describes has data in a committed database', async () => {
  // The names in jetstream.md are subjects.
  const texts = pages.filter(({ path }) => /^docs\/formats\/(?!jetstream)/.test(path)).map(({ text }) => text);
  const described = new Set(texts.join().match(/(?<=`)moraine\.[a-z.]+(?=`)/g));
  expect(described.size).toBeGreaterThan(5);
  // No call lists it, and the encodings above come from it.
  described.delete('moraine.catalog');
  for (const release of releases) {
    await using db = await open(copyOf(release, 'database'), { readOnly: true });
    for (const name of db.listFamilies()) {
      if (described.has(name) && (await db.family(name).keys({ limit: 1 }).toArray()).length > 0)
        described.delete(name);
    }
  }
  expect([...described]).toEqual([]);
});
