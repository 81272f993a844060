import { EventEmitter, once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { expect, test } from '@jest/globals';
import { open, openTemporary } from '@moraine/kv';
import { factory } from '@moraine/rdf';
import fc from 'fast-check';
import { temporaryFolder } from '../../../../test/support/folders.ts';
import { RdfStore } from '../../src/index.ts';
import { dumpLines, lines, PREFIX, quad, select, storeWith } from './helpers.ts';

const XSD = 'http://www.w3.org/2001/XMLSchema#';

test('random adds, deletes, clears and reopens agree with a plain Set, in every pattern of match', async () => {
  const node = fc.constantFrom('<urn:a>', '<urn:b>', '_:c');
  const object = fc.oneof(
    node,
    fc.constantFrom(`"7"^^<${XSD}integer>`, `"07"^^<${XSD}integer>`, `"${'long '.repeat(99)}"`),
  );
  const terms = fc
    .tuple(node, fc.constantFrom('<urn:a>', '<urn:p>'), object, fc.array(node, { maxLength: 1 }))
    .map((parts) => parts.flat());
  const step = fc.tuple(
    fc.constantFrom('add', 'add', 'add', 'delete', 'DEFAULT', 'NAMED'),
    fc.array(terms, { minLength: 1, maxLength: 8 }),
  );
  const path = temporaryFolder();
  const model = new Map();
  for (const steps of fc.sample(
    fc.array(fc.array(step, { minLength: 1, maxLength: 3 }), { minLength: 20, maxLength: 20 }),
    { seed: 1, numRuns: 4 },
  )) {
    await using store = await RdfStore.open(path);
    for (const transaction of steps) {
      const check = async (reader) => {
        expect(reader.size).toBe(model.size);
        const probe = quad(...transaction[0][1][0]);
        expect(await reader.has(probe)).toBe([...model.values()].some((one) => one.equals(probe)));
        for (let given = 0; given < 16; given++) {
          const filter = ['subject', 'predicate', 'object', 'graph'].map((name, i) =>
            given & (1 << i) ? probe[name] : null,
          );
          const fits = (one) =>
            [one.subject, one.predicate, one.object, one.graph].every(
              (term, i) => !filter[i] || term.equals(filter[i]),
            );
          const found = await reader.match(...filter).toArray();
          expect(found.map((one) => JSON.stringify(one)).sort()).toEqual(
            [...model.values()]
              .filter(fits)
              .map((one) => JSON.stringify(one))
              .sort(),
          );
        }
      };
      await store.transaction(async (tx) => {
        for (const [action, list] of transaction) {
          if (action === 'add') for (const texts of list) model.set(`${texts}`, quad(...texts));
          else if (action === 'delete') for (const texts of list) model.delete(`${texts}`);
          else
            for (const [key, { graph }] of model)
              if ((graph.value === '') === (action === 'DEFAULT')) model.delete(key);
          await (tx[action]?.(list.map((texts) => quad(...texts))) ?? tx.update(`CLEAR ${action}`));
        }
        await check(tx);
      });
      await check(store);
    }
  }
});

test('literals come back exactly as written, and still compare by value', async () => {
  const written = [
    ['+1', 'int'],
    ['01', 'integer'],
    ['1', 'integer'],
    ['1.00', 'decimal'],
    ['1E0', 'double'],
    ['-0', 'integer'],
    ['536870912', 'integer'],
  ];
  await using store = await storeWith(written.map(([lexical, type]) => `:s :p "${lexical}"^^xsd:${type} .`).join(' '));
  const all = await select(store, 'SELECT ?o (DATATYPE(?o) AS ?type) { ?s ?p ?o }');
  expect(all.sort()).toEqual(written.map(([lexical, type]) => `${lexical},${XSD}${type}`).sort());
  expect((await select(store, 'SELECT ?o { ?s ?p ?o FILTER(?o = 1) }')).sort()).toEqual([
    '+1',
    '01',
    '1',
    '1.00',
    '1E0',
  ]);
});

test('a snapshot, and a query that has been started, do not see later writes', async () => {
  await using store = await storeWith(lines(5000, (i) => `:s${i} :p ${i} .`));
  using snapshot = store.snapshot();
  const results = store.queryStream('SELECT * { ?s ?p ?o }');
  await store.update(`${PREFIX} DELETE WHERE { ?s :p ?o } ; INSERT DATA { :new :p 1 }`);
  let count = 0;
  for await (const _ of results) count++;
  expect([count, snapshot.size, await snapshot.countQuads(), store.size]).toEqual([5000, 5000, 5000, 1]);
  snapshot.close();
  await expect(snapshot.query('ASK {}')).rejects.toMatchObject({ code: 'CLOSED' });
});

test('an update that fails in its last operation changes nothing', async () => {
  await using store = await storeWith(':a :p 1 . :g { :a :p 2 }');
  const before = await dumpLines(store);
  const update = store.update(`${PREFIX} INSERT DATA { [ :p 3 ] } ; DROP DEFAULT ; COPY :typo TO :g`);
  await expect(update).rejects.toMatchObject({ code: 'NO_SUCH_GRAPH', message: 'there is no graph <urn:typo>' });
  expect(await dumpLines(store)).toEqual(before);
});

test('concurrent updates lose no increment', async () => {
  await using store = await storeWith(':counter :is 0 .');
  const increment = `${PREFIX} DELETE { :counter :is ?n } INSERT { :counter :is ?m } WHERE { :counter :is ?n BIND(?n + 1 AS ?m) }`;
  await Promise.all(Array.from({ length: 50 }, () => store.update(increment)));
  expect(await select(store, 'SELECT ?n { :counter :is ?n }')).toEqual(['50']);
});

test('a transaction sees its own writes, hides them until it commits, and rolls back on a throw', async () => {
  await using store = await storeWith(':a :p :b .');
  const chain = 'SELECT ?end { :a :p+ ?end } ORDER BY ?end';
  const attempt = store.transaction(async (tx) => {
    await tx.add(quad('<urn:b>', '<urn:p>', '<urn:c>'));
    expect([await select(tx, chain), await select(store, chain)]).toEqual([['b', 'c'], ['b']]);
    await expect(store.add(quad('<urn:x>', '<urn:p>', '<urn:y>'))).rejects.toThrow('write through the transaction');
    throw new Error('changed my mind');
  });
  await expect(attempt).rejects.toThrow('changed my mind');
  const ended = await store.transaction((tx) => {
    tx.add(quad('<urn:b>', '<urn:p>', '<urn:d>'));
    return tx;
  });
  expect(await select(store, chain)).toEqual(['b', 'd']);
  await expect(ended.add([])).rejects.toMatchObject({ code: 'CLOSED' });
});

test('a failed update that the body catches still fails the transaction', async () => {
  await using store = await RdfStore.open();
  const attempt = store.transaction((tx) =>
    tx.update(`${PREFIX} INSERT DATA { :a :p 1 } ; DROP GRAPH :none`).catch(() => {}),
  );
  await expect(attempt).rejects.toMatchObject({ code: 'NO_SUCH_GRAPH' });
  expect(store.size).toBe(0);
});

test('Comunica queries and updates it through the RDF/JS interfaces', async () => {
  const { QueryEngine } = createRequire(import.meta.url)('@comunica/query-sparql');
  await using store = await storeWith(':a :knows :b . :b :name "Bo" . :g { :b :name "Hidden" }');
  const engine = new QueryEngine();
  const context = { sources: [store], destination: store };
  await engine.queryVoid(`${PREFIX} INSERT DATA { :a :knows :c . :c :name "Cy" }`, context);
  const rows = await (
    await engine.queryBindings(`${PREFIX} SELECT ?name { :a :knows/:name ?name } ORDER BY ?name`, context)
  ).toArray();
  expect(rows.map((row) => row.get('name').value)).toEqual(['Bo', 'Cy']);
});

test('the RDF/JS writes take any stream of quads, and report through events', async () => {
  await using store = await RdfStore.open();
  const quads = ['g', 'h', 'i'].flatMap((graph) =>
    [1, 2].map((n) => quad('_:s', '<urn:p>', `"${n}"`, `<urn:${graph}>`)),
  );
  const emitter = new EventEmitter();
  const importing = store.import(emitter);
  for (const one of quads) emitter.emit('data', one);
  emitter.emit('end');
  await once(importing, 'end');
  await store.remove(Readable.from([quads[0]]));
  await store.deleteGraph('urn:h');
  await store.removeMatches(null, null, factory.literal('2'));
  expect(await dumpLines(store)).toEqual(['_:s <urn:p> "1" <urn:i> .']);
  expect(await select(store, 'SELECT ?g { GRAPH ?g {} } ORDER BY ?g')).toEqual(['g', 'i']);
  const [error] = await once(store.import(Readable.from([quads[0], 'no quad'])), 'error');
  expect([error.code, store.size]).toEqual(['INVALID_TERM', 1]);
});

test('it shares a database with other data, and adds its families only at the first write', async () => {
  const path = temporaryFolder();
  {
    await using db = await open(path);
    await db.put('key', 'value');
    const [first, second] = await Promise.all([RdfStore.open(db), RdfStore.open(db)]);
    expect([await first.query('ASK { ?s ?p ?o }'), db.listFamilies()]).toEqual([false, ['default']]);
    await Promise.all([
      first.add(quad('<urn:a>', '<urn:p>', '"1"')),
      second.add(quad('<urn:b>', '<urn:p>', '"2"')),
      first.close(),
    ]);
    expect(await db.get('key')).toBe('value');
  }
  const files = readdirSync(path);
  await using db = await open(path, { readOnly: true });
  await using store = await RdfStore.open(db);
  expect(await select(store, 'SELECT ?s ?o { ?s :p ?o } ORDER BY ?s')).toEqual(['a,1', 'b,2']);
  await expect(store.update('CLEAR ALL')).rejects.toMatchObject({ code: 'READ_ONLY' });
  expect(readdirSync(path)).toEqual(files);
});

test('its entries are the documented ones, and a newer format is refused by name', async () => {
  await using db = await openTemporary();
  await (await RdfStore.open(db)).add(quad('<urn:a>', '<urn:p>', `"7"^^<${XSD}integer>`));
  const entries = async (name) => [...db.family(`moraine.rdf.${name}`).entries()];
  expect(await entries('ids')).toEqual([
    ['<urn:a>', '00000001'],
    ['<urn:p>', '00000002'],
  ]);
  expect(await entries('terms')).toEqual([
    ['00000000', '00000003'],
    ['00000001', '<urn:a>'],
    ['00000002', '<urn:p>'],
  ]);
  expect((await entries('quads')).map(([key, value]) => `${key.toString('hex')}=${value}`)).toEqual([
    '00={"version":1,"default":1,"named":0}',
    '01000000010000000260000007=',
    '02000000026000000700000001=',
    '03600000070000000100000002=',
  ]);

  const path = temporaryFolder();
  await (await storeWith(':a :p 1 .', path)).close();
  {
    await using later = await open(path);
    await later.family('moraine.rdf.quads').put(Buffer.of(0), Buffer.from('{"version":2}'));
  }
  await expect(RdfStore.open(path)).rejects.toMatchObject({
    code: 'NEWER_FORMAT',
    message: expect.stringContaining('format 2'),
  });
});

test('misuse gets a coded error', async () => {
  const store = await storeWith(':g { :a :p 1 }');
  const codeOf = (attempt) =>
    attempt.then(
      () => 'no error',
      (error) => error.code,
    );
  expect(
    await Promise.all(
      [
        store.add({ subject: 'a' }),
        store.add(quad('"literal"', '<urn:p>', '"x"')),
        store.query(42),
        store.query('ASK {}', { timout: 1 }),
        store.query('CLEAR ALL'),
        store.update('ASK {}'),
        store.load('<a> <b> <c>', { format: 'text/unknown' }),
        store.load(42),
        store.dump({ format: 'turtle' }),
      ].map(codeOf),
    ),
  ).toEqual([
    'INVALID_TERM',
    'INVALID_TERM',
    'INVALID_ARGUMENT',
    'INVALID_ARGUMENT',
    'QUERY_SYNTAX',
    'QUERY_SYNTAX',
    'INVALID_ARGUMENT',
    'INVALID_ARGUMENT',
    'INVALID_ARGUMENT',
  ]);
  await Promise.all([store.close(), store.close()]);
  expect(await codeOf(store.query('ASK {}'))).toBe('CLOSED');
});

test('what repeated clears have deleted does not pile up in the write buffer, which every read passes', async () => {
  await using db = await openTemporary({ inMemory: true });
  await using store = await RdfStore.open(db);
  const buffered = [];
  for (let round = 0; round < 100; round++) {
    await store.update(`CLEAR ALL; INSERT DATA { <urn:a> <urn:p> ${round} }`);
    buffered.push(Number(db.family('moraine.rdf.quads').property('rocksdb.num-entries-active-mem-table')));
  }
  expect(Math.max(...buffered)).toBeLessThan(50 * (buffered[1] - buffered[0]));
  expect(await select(store, 'SELECT ?o { ?s ?p ?o }')).toHaveLength(1);
});
