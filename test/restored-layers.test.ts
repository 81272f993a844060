import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { PropertyGraph, RdfStore } from '@moraine/graph';
import { open } from '@moraine/kv';
import { StreamEngine } from '@moraine/stream';
import { moraine } from './support/cli.ts';
import { temporaryFolder } from './support/folders.ts';

const HISTORY = `REGISTER RStream <urn:out> AS SELECT (SUM(?v) AS ?sum)
  FROM NAMED WINDOW <urn:w> ON LOG <urn:s> [START 0 END 5000] WHERE { WINDOW <urn:w> { ?s <urn:v> ?v } }`;
const reading = (time, value) => `${time} <urn:a> <urn:v> "${value}"^^<http://www.w3.org/2001/XMLSchema#integer> .\n`;

test('a restored database has its options, TTLs, RDF store, property graph and event log', async () => {
  const cwd = temporaryFolder({ 'events.nq': reading(1000, 2) + reading(2000, 5), 'history.rq': HISTORY });
  const run = (line) => moraine(line.split(' '), { cwd });
  expect(await run('ingest db --stream urn:s=events.nq')).toMatchObject({ code: 0 });
  await using db = await open(join(cwd, 'db'), { families: { sessions: { ttl: 1e9, valueEncoding: 'json' } } });
  await db.family('sessions').put('ada', { admin: true });
  await using store = await RdfStore.open(db);
  await store.load('<urn:ada> <urn:born> 1815 .', { format: 'text/turtle' });
  await using graph = await PropertyGraph.open(db);
  const ada = await graph.addVertex({ labels: ['Person'], properties: { name: 'Ada' } });
  const bob = await graph.addVertex({ labels: ['Person'], properties: { name: 'Bob' } });
  await graph.addEdge({ from: ada.id, to: bob.id, type: 'KNOWS' });

  expect(await run('backup create db backups')).toMatchObject({ code: 0 });
  expect(await run('backup restore backups copy')).toMatchObject({ code: 0 });
  for (const line of ['put copy k v --family moraine.rdf.quads', 'delete copy k --family moraine.events']) {
    expect(await run(`kv ${line}`)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/belongs to the (RDF|event)/),
    });
  }
  const { stdout } = await run('stats copy');
  for (const row of [/ttl=1000000000/, /rdf.quads .*\(RDF store\)/, /\(property graph\)/, /events .*\(event log\)/]) {
    expect(stdout).toMatch(row);
  }
  expect((await run('run history.rq --db copy --format csv')).stdout).toMatch(/,7\s*$/);

  await using copy = await open(join(cwd, 'copy'));
  expect(await copy.family('sessions').get('ada')).toEqual({ admin: true });
  expect(await copy.family('sessions').expiresAt('ada')).toBe(await db.family('sessions').expiresAt('ada'));
  await using copiedStore = await RdfStore.open(copy);
  expect(await copiedStore.query('ASK { <urn:ada> <urn:born> 1815 }')).toBe(true);
  await using copiedGraph = await PropertyGraph.open(copy);
  expect(await copiedGraph.V(ada.id).out('KNOWS').values('name').toArray()).toEqual(['Bob']);
  await using engine = await StreamEngine.open(copy);
  expect(await engine.storedStreams()).toMatchObject([{ events: 2 }]);
});
