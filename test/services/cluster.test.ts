// Nodes in this process, on one NATS server with a small payload limit. Each test has a cluster of its own.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import { ClusterNode } from '@moraine/cluster';
import { readEvents, readStatic } from '@moraine/rdf';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { Log } from '../../packages/cluster/src/input/log.ts';
import { Conflict } from '../../packages/cluster/src/jetstream/broker.ts';
import { Chain, Superseded } from '../../packages/cluster/src/jetstream/chain.ts';
import { join as joinCluster } from '../../packages/cluster/src/jetstream/join.ts';
import { moraine } from '../support/cli.ts';
import { temporaryFolder } from '../support/folders.ts';
import { startNats, startNode, stopAll, until } from './nats.js';

let url: string;
let connection: Awaited<ReturnType<typeof connect>>;
let manager: Awaited<ReturnType<typeof jetstreamManager>>;
let clusters = 0;
const opened: ClusterNode[] = [];

beforeAll(async () => {
  [{ url }] = await startNats(temporaryFolder(), 1, 'max_payload: 16384');
  connection = await connect({ servers: url });
  manager = await jetstreamManager(connection);
});
afterEach(async () => {
  await Promise.all(opened.splice(0).map((node) => node.close()));
  clusters++;
});
afterAll(async () => {
  await connection?.close();
  await stopAll();
});

const name = () => `c${clusters}`;
async function open(options = {}) {
  const node = await ClusterNode.open({ servers: [url], name: name(), partitions: 3, lease: 500, ...options });
  opened.push(node);
  return node;
}
async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
const bytes = (text) => Readable.from([Buffer.from(text)]);
const lines = (...times) => times.map((time) => `${time} <urn:e${time}> <urn:v> "${time}" .\n`).join('');
const batches = (text, format = 'nquads') => collect(readEvents(bytes(text), { format }));
const add = async (node, times, key?, stream = 'urn:s') => node.add(stream, await batches(lines(...times)), key);
const over = (shape, head = 'SELECT ?v', rest = '') =>
  `${head} FROM NAMED WINDOW <urn:w> ON <urn:s> [${shape}] { WINDOW <urn:w> { ?s <urn:v> ?v } ${rest} }`;
const brief = ({ timestamp, bindings }) =>
  [
    timestamp,
    ...bindings.map((row) =>
      Object.values(row)
        .map((text) => text.split('"')[1])
        .join(),
    ),
  ].join(' ');
async function run(node, id, text, options = {}) {
  await node.register(id, text, options);
  await node.start(id);
}
async function finish(node, id) {
  await node.stop(id);
  return (await collect(node.reports(id))).map(brief);
}
const reached = (node, id, sequence) =>
  until(`report ${sequence}`, async () => (await node.get(id)).sequence >= sequence);
const messagesIn = async (stream) => (await manager.streams.info(`${name()}_${stream}`)).state.messages;
const code = (code) => ({ code });

test('any node answers for any query, and starts and stops it at one point of the input', async () => {
  const [a, b] = await Promise.all([open(), open()]);
  await a.register('q', over('RANGE 10'));
  await expect(b.register('q', over('RANGE 10'))).rejects.toMatchObject(code('QUERY_EXISTS'));
  await expect(b.stop('q')).rejects.toMatchObject(code('WRONG_STATE'));
  await add(a, [1]);
  const starts = await Promise.allSettled([a.start('q'), b.start('q')]);
  expect(starts.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  await add(a, [2, 3, 11, 21]);
  await expect(a.delete('q')).rejects.toMatchObject(code('WRONG_STATE'));
  expect(await finish(b, 'q')).toEqual(['10 2 3', '20 11']);
  await add(a, [31]);
  await a.start('q');
  await add(b, [32, 41]);
  expect(await finish(a, 'q')).toEqual(['10 2 3', '20 11', '40 32']);
  expect(await collect(b.reports('q', { after: 1 }))).toMatchObject([{ sequence: 2 }, { sequence: 3 }]);
  await expect(collect(b.reports('q', { after: 4 }))).rejects.toMatchObject(code('INVALID_ARGUMENT'));
  expect(await b.list()).toMatchObject([{ status: 'Stopped', executionCount: 2, sequence: 3, sequenceAtStart: 2 }]);
  await b.delete('q');
  await expect(a.start('q')).rejects.toMatchObject(code('NO_SUCH_QUERY'));
  await until('its chains to go', async () => (await messagesIn('out')) === 0);
});

test('a request counts once and wholly: with a retry, beyond the payload limit, or left half-way', async () => {
  const [a, b] = await Promise.all([open(), open()]);
  await run(a, 'count', over('ELEMENTS 3000', 'SELECT (COUNT(*) AS ?n) (MIN(?v) AS ?least)'));
  await run(a, 'rows', over('RANGE 10000'));
  const dying = await joinCluster(await connect({ servers: url }), { name: name() });
  await new Log(dying).stage('urn:s', await batches(lines(0)));
  await dying.broker.close();
  const times = Array.from({ length: 2999 }, (_, i) => 1000 + i);
  await Promise.all([a, b, a].map((node) => add(node, times, 'key')));
  expect(await messagesIn('events_0')).toBeGreaterThan(4);
  await add(b, [10_000]);
  expect(await finish(b, 'count')).toEqual(['10000 3000,1000']);
  expect(await finish(b, 'rows')).toEqual([`10000 ${times.join(' ')}`]);
});

test('JetStream refuses what an earlier owner of a chain writes', async () => {
  const { broker, names } = await joinCluster(await connect({ servers: url }), { name: name(), partitions: 1 });
  const [earlier, later] = [1, 2].map(() => new Chain(broker, names.reports('q')));
  try {
    await earlier.claim(1, () => 'begun');
    await earlier.append('one', ['first']);
    expect(await later.claim(2, (state) => state)).toBe('one');
    await expect(earlier.append('two', ['stale'])).rejects.toBeInstanceOf(Conflict);
    await expect(earlier.claim(1, (state) => state)).rejects.toBeInstanceOf(Superseded);
    expect(await later.last()).toMatchObject({ epoch: 2, state: 'one' });
  } finally {
    await broker.close();
  }
});

test('outside producers publish to subjects, and their malformed messages are set aside', async () => {
  const node = await open({ partitionKey: 'urn:moraine:k' });
  await run(
    node,
    'q',
    over('ELEMENTS 1').replace('<urn:v>', '<urn:moraine:v>').replace('<urn:s>', '<http://a.example/s>'),
  );
  const publish = (format, body, msgID?) =>
    manager.jetstream().publish(`${name()}.in.${format}.http://a.example/s`, body, { msgID });
  await publish('csv', 'time,k,v\n2024-01-01T00:00:00Z,x,a\n', 'once');
  await publish('csv', 'time,k,v\n2024-01-01T00:00:00Z,x,a\n', 'once');
  await publish('nquads', '1704067200001 <urn:a> <urn:moraine:v> "lost" .\nnonsense\n');
  await publish('nquads', Uint8Array.of(0x1f, 0x8b, 0, 255));
  await publish('xml', '<a/>');
  await manager.jetstream().publish(`${name()}.log.requests`, 'sent to the wrong subject');
  await publish('nquads', '1 <urn:a> <urn:moraine:k> "x" .\n1 <urn:a> <urn:moraine:k> "y" .\n');
  await reached(node, 'q', 1);
  await node.close();
  await publish('jsonl', '{"time":"2024-01-01T00:00:01Z","v":"b"}');
  const successor = await open();
  await reached(successor, 'q', 2);
  expect(await finish(successor, 'q')).toEqual(['1704067200000 a', '1704067201000 b']);
  expect(await messagesIn('rejected')).toBe(4);
  const note = async (seq) => (await manager.streams.getMessage(`${name()}_rejected`, { seq })).json();
  expect(await note(1)).toMatchObject({ sequence: 2, error: expect.stringContaining('line 2') });
  expect(atob((await note(3)).body)).toBe('<a/>');
  expect((await note(4)).error).toContain('two partition keys');
  await until('the inbox to empty', async () => (await messagesIn('in')) === 0);
});

test('static data and history come back when the local copy is deleted', async () => {
  const folder = temporaryFolder();
  const first = await open({ folder });
  const label = (node, text) =>
    node.replaceStaticData(readStatic(bytes(`<urn:x> <urn:is> "${text}" .`), { format: 'turtle' }));
  await label(first, 'old');
  await add(first, [1, 2]);
  await run(
    first,
    'static',
    over('RANGE 20 STEP 10', 'REGISTER IStream <urn:o> AS SELECT ?v ?l', '<urn:x> <urn:is> ?l'),
  );
  const past = 'SELECT ?v (COUNT(*) AS ?n) FROM NAMED WINDOW <urn:h> ON LOG <urn:s> [START 0 END 99]';
  await run(first, 'history', `${over('RANGE 10', past, 'WINDOW <urn:h> { ?a ?b ?c }')} GROUP BY ?v`);
  await add(first, [11, 21]);
  await Promise.all(['static', 'history'].map((id) => reached(first, id, 1)));
  await label(first, 'new');
  await first.close();
  expect(readdirSync(folder).join()).toMatch(/events.*static/);
  rmSync(folder, { recursive: true });

  const second = await open({ folder });
  await add(second, [31]);
  expect(await finish(second, 'static')).toEqual(['20 11,old', '30 11,new 21,new']);
  expect(await finish(second, 'history')).toEqual(['20 11,2', '30 21,2']);
  await run(second, 'past', over('OFFSET 30 RANGE 10'), { now: 30 });
  expect((await collect(second.reports('past'))).map(brief)).toEqual(['10 1 2', '20 11', '30 21']);
  await until(
    'old static data to go',
    () => readdirSync(folder).filter((copy) => copy.includes('static')).length === 1,
  );
});

test('retention cuts all but what a take-over needs, which is not the beginning', async () => {
  const first = await open({ retention: 1000 });
  await first.replaceStaticData(readStatic(bytes('<urn:x> <urn:is> "kept" .'), { format: 'turtle' }));
  const text = over('RANGE 20 STEP 10', 'SELECT ?v ?l', '<urn:x> <urn:is> ?l');
  await run(first, 'q', text, { keepReports: 2 });
  for (let time = 101; time < 300; time += 10) {
    await add(first, [time]);
    await reached(first, 'q', (time - 101) / 10);
  }
  const firstIn = async (stream) => (await manager.streams.info(`${name()}_${stream}`)).state.first_seq;
  await until('the log to be cut', async () => (await firstIn('log')) > 12);
  const isExpired = () =>
    first
      .reports('q', { after: 1 })
      .next()
      .then(
        () => false,
        (error) => error.code === 'REPORTS_EXPIRED',
      );
  await until('reports to expire', isExpired);
  await first.close();
  const second = await open();
  await add(second, [301]);
  expect((await finish(second, 'q')).slice(-2)).toEqual(['290 271,kept 281,kept', '300 281,kept 291,kept']);
  await until(
    'events to go',
    async () => (await Promise.all([0, 1, 2].map((p) => messagesIn(`events_${p}`)))).join() === '0,0,0',
  );
  await run(second, 'later', text);
  await add(second, [401, 411]);
  expect(await finish(second, 'later')).toEqual(['410 401,kept']);
});

test('a silent stream stops holding back all partitions after the idle timeout', async () => {
  const node = await open();
  await run(node, 'q', over('RANGE 10', 'SELECT ?v FROM NAMED WINDOW <urn:quiet> ON <urn:t> [RANGE 10]'), {
    idleTimeout: 100,
  });
  await add(node, [1, 2, 3, 11]);
  await reached(node, 'q', 1);
  expect(await finish(node, 'q')).toEqual(['10 1 2 3']);
});

test('a query that fails in one partition fails alone, after its earlier reports', async () => {
  const node = await open({ limits: { windowTriples: 20 } });
  await run(node, 'big', over('RANGE 1000'));
  await run(node, 'small', over('ELEMENTS 1 STEP 100'));
  await add(node, [1, 1000]);
  await node.add(
    'urn:s',
    await batches(Array.from({ length: 30 }, (_, i) => `1001 <urn:one> <urn:v> "${i}" .\n`).join('')),
  );
  const reports = node.reports('big');
  expect(brief((await reports.next()).value)).toBe('1000 1');
  await expect(reports.next()).rejects.toMatchObject({
    code: 'QUERY_FAILED',
    message: expect.stringContaining('over 20 triples'),
  });
  expect(await node.list()).toMatchObject([{ status: 'Failed' }, { status: 'Running' }]);
});

test('what a cluster cannot do, or was not made for, is refused by name', async () => {
  const node = await open();
  await expect(open({ partitions: 5 })).rejects.toThrow('was made with partitions 3');
  await run(node, 'source', over('RANGE 10', 'REGISTER RStream <urn:made> AS CONSTRUCT { ?s <urn:v> ?v }'));
  await expect(run(node, 'sink', over('RANGE 10').replace('urn:s', 'urn:made'))).rejects.toMatchObject(
    code('NOT_SUPPORTED'),
  );
  await expect(node.register('long', `${over('RANGE 1')} #${'x'.repeat(20_000)}`)).rejects.toMatchObject(
    code('LIMIT_EXCEEDED'),
  );
  await node.close();
  await manager.jetstream().publish(`$KV.${name()}.settings`, '{"version":2}');
  await expect(open()).rejects.toMatchObject(code('NEWER_FORMAT'));
  expect(await moraine(['serve', '--partitions', '3'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--nats URL'),
  });
});

test('health is 503 while JetStream is away, and only a node of a cluster loads the NATS client', async () => {
  const folder = temporaryFolder();
  const [nats] = await startNats(folder, 1, 'authorization { user: ada, password: "se/cret" }');
  const probe = join(folder, 'probe.cjs');
  writeFileSync(
    probe,
    "process.on('exit', () => console.error('NATS modules:', Object.keys(require.cache).filter((path) => path.includes('@nats-io')).length))",
  );
  const flags = ['--nats', nats.url.replace('//', '//ada:se%2Fcret@'), '--lease', '500', '--partitions', '1'];
  const [node, embedded] = await Promise.all(
    [flags, []].map((own, i) => startNode(['--db', join(folder, `db${i}`), ...own], ['--require', probe])),
  );
  const health = async () => (await fetch(`${node.url}/health`)).status;
  await until('health', async () => (await health()) === 200);
  await nats.stop();
  await until('503', async () => (await health()) === 503);
  await expect(node.call('GET', '/ops/status')).rejects.toThrow(/503.*JetStream does not answer/);
  const refused = await moraine(['serve', '--db', join(folder, 'db2'), '--port', '0', ...flags]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('cannot connect to NATS') });
  await nats.start();
  await until('200', async () => (await health()) === 200);
  expect(await Promise.all([node, embedded].map((one) => one.stop('SIGTERM')))).toEqual([0, 0]);
  expect(node.log).toMatch(/NATS modules: [1-9]/);
  expect(node.log + refused.stderr).not.toContain('cret');
  expect(embedded.log).toContain('NATS modules: 0');
});
