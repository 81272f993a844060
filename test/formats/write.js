// Writes a database with every stored format, and its backups, for test/stored-formats.test.ts.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { PropertyGraph, RdfStore } from '@moraine/graph';
import { BackupEngine, mergeOperators, open } from '@moraine/kv';
import { openLists } from '@moraine/kv/lists';
import { StreamEngine } from '@moraine/stream';
import { ServerState } from '../../apps/server/dist/operations/state.js';
import {
  CENTURY,
  concatenate,
  EDGE,
  NQUADS,
  ORDERED_KEYS,
  PLAIN_FAMILIES,
  PROPERTIES,
  reading,
  VERTICES,
} from './contents.js';
import { newFolderOfRelease } from './release.js';

async function writeKeysAndValues(db) {
  await db.put('greeting', 'hello');
  for (const [name, { options, value }] of Object.entries(PLAIN_FAMILIES)) {
    await (await db.createFamily(name, options)).put('key', value);
  }
  const ordered = await db.createFamily('ordered', { keyEncoding: 'ordered' });
  for (const key of ORDERED_KEYS.toReversed()) await ordered.put(key, '');

  const operands = { add: [1, 2.5], min: [4, -3], max: [4, 9], append: ['a', 'b'], union: [['b'], ['a', 'b']] };
  for (const [name, values] of Object.entries(operands)) {
    const family = await db.createFamily(name, { merge: mergeOperators[name] });
    for (const value of values) await family.merge('key', value);
  }

  const expiring = await db.createFamily('expiring', { ttl: CENTURY, merge: mergeOperators.add });
  await expiring.put('lasting', 1);
  await expiring.merge('merged', 2);
  await expiring.put('for ever', 3, { ttl: Number.POSITIVE_INFINITY });
  await expiring.put('expired', 4, { ttl: 1 });

  // A flush packs these into an unmerged value.
  const scripted = await db.createFamily('scripted', { valueEncoding: 'json', merge: concatenate });
  await scripted.put('key', [1]);
  await scripted.merge('key', 2);

  const lists = await openLists(db);
  await lists.rpush('queue', 'b', 'c');
  await lists.lpush('queue', 'a');
}

async function writeGraphs(db) {
  const store = await RdfStore.open(db);
  await store.load(NQUADS.join('\n'), { format: 'application/n-quads' });
  await store.update('CREATE GRAPH <urn:empty>');
  await store.close();

  const graph = await PropertyGraph.open(db);
  for (const property of Object.keys(PROPERTIES)) await graph.createIndex({ property, unique: property === 'name' });
  await graph.createIndex({ on: 'edge', property: 'since' });
  await graph.declareType({ label: 'Person', property: 'born', type: 'date' });
  await graph.load([...VERTICES, EDGE]);
  await graph.close();
}

function sumOver(window, { alsoOn, sum = 'SUM(?heat)' } = {}) {
  return `SELECT (${sum} AS ?sum) FROM NAMED WINDOW <urn:w> ON ${window}
    ${alsoOn ? `FROM NAMED WINDOW <urn:other> ON <${alsoOn}> [RANGE 10]` : ''}
    { WINDOW <urn:w> { ?device <urn:heat> ?heat } }`;
}

/** Leaves queries in every state, and running ones in the middle of their windows. */
async function writeStreams(db) {
  const fail = () => {
    throw new Error('on purpose');
  };
  const engine = await StreamEngine.open(db, { functions: { 'urn:fail': fail } });
  const { registry } = engine;
  const start = async (id, text, options) => {
    await registry.register(id, text, options);
    await registry.start(id);
  };
  await engine.add('urn:past', [reading(-5000, 1), reading(1e12, 2)]);
  await engine.add('urn:past', reading(3, 4));
  await engine.retain('urn:past', { bytes: 1e6 });

  await registry.register('waiting', sumOver('<urn:heat> [RANGE 10]'), { lateness: 'PT1S', keepReports: 5 });
  await start('historical', sumOver('LOG <urn:past> [START 0 END 2000000000000]'));
  await start('sliding', sumOver('<urn:heat> [RANGE 20 STEP 10]'), { contents: true });
  await start('counting', sumOver('<urn:heat> [ELEMENTS 3 STEP 2]'));
  await start('beside closed', sumOver('<urn:heat> [RANGE 10]', { alsoOn: 'urn:closed' }));
  await start('beside idle', sumOver('<urn:heat> [RANGE 10]', { alsoOn: 'urn:idle' }), { idleTimeout: 200 });
  await start('stopped', sumOver('<urn:heat> [RANGE 5]'));
  await start('failed', sumOver('<urn:heat> [RANGE 5]', { sum: 'SUM(<urn:fail>(?heat))' }));

  await engine.add('urn:heat', [reading(1, 10), reading(4, 20), reading(12, 30), reading(15, 40)]);
  await engine.advance('urn:heat', 16);
  await engine.closeStream('urn:closed');
  await setTimeout(1000);
  await registry.stop('stopped');
  await (await ServerState.open(db)).notePublished(registry.get('stopped'), 1);
  await engine.close();
}

const folder = newFolderOfRelease();
mkdirSync(folder);
process.chdir(folder);

// Table files would otherwise name the machine.
const db = await open('database', { rocksdb: { db_host_id: 'fixture' } });
const backups = await BackupEngine.open('backups');
await writeKeysAndValues(db);
await backups.create(db, { metadata: 'keys and values' });
await writeGraphs(db);
await writeStreams(db);
for (const name of db.listFamilies()) await db.family(name).flush();

// These stay in the write-ahead log.
await db
  .batch()
  .put(db, 'unflushed', 'too')
  .merge(db.family('add'), 'key', 10)
  .merge(db.family('scripted'), 'key', 3)
  .write();
await backups.create(db, { metadata: 'everything', flush: false });
await backups.close();
await db.close();

// The text log holds paths, and RocksDB keeps one older file of options. Neither is read.
const names = readdirSync('database').sort();
const olderOptions = names.filter((name) => name.startsWith('OPTIONS')).slice(0, -1);
for (const name of [...names.filter((name) => /^(LOG|LOCK)/.test(name)), ...olderOptions]) rmSync(`database/${name}`);
