// Three NATS servers and three nodes get the same requests as one machine, while things break.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { temporaryFolder } from '../support/folders.ts';
import { followReports, startNats, startNode, stopAll, until } from './nats.js';

const PATIENCE = 240_000;
const window = (shape) => `FROM NAMED WINDOW :w ON STREAM :readings [${shape}]`;
const QUERIES = {
  spread: `SELECT ?sensor ?room (SUM(?v) AS ?sum) (COUNT(*) AS ?n) ${window('RANGE 300 STEP 100')}
    { WINDOW :w { ?sensor :value ?v } ?sensor :room ?room } GROUP BY ?sensor ?room`,
  changes: `REGISTER IStream :out AS SELECT ?v ${window('RANGE 200 STEP 100')} { WINDOW :w { ?sensor :value ?v } FILTER (?v < 40) }`,
  // Any event that is lost, doubled or out of place shifts all later reports of a count window.
  counted: `SELECT (SUM(?v) AS ?sum) ${window('ELEMENTS 50 STEP 30')} { WINDOW :w { ?sensor :value ?v } }`,
  total: `SELECT (COUNT(*) AS ?n) ${window('RANGE 500 STEP 100')} { WINDOW :w { ?sensor :value ?v } }`,
  peak: `SELECT (MAX(?v) AS ?max) ${window('RANGE 100')} { WINDOW :w { ?sensor :value ?v } }`,
};
const IDS = Object.keys(QUERIES);

/** 40 events over 100 ms. Some are out of order, and some late. */
function request(n) {
  return Array.from({ length: 40 }, (_, i) => {
    const mixed = Math.imul(40 * n + i + 1, 0x9e3779b1) >>> 8;
    const time = 1000 + 100 * n + 2 * i - (mixed % 9 === 0 ? mixed % 250 : 0);
    return `${time} <urn:sensor${mixed % 13}> <urn:value> "${mixed % 211}"^^<http://www.w3.org/2001/XMLSchema#integer> .\n`;
  }).join('');
}

const rooms = (name) =>
  Array.from({ length: 13 }, (_, i) => `<urn:sensor${i}> <urn:room> "${name}${i % 3}" .`).join('\n');
const post = (node, n, key = `request-${n}`) =>
  node.call('POST', '/api/events?stream=urn:readings', request(n), { 'idempotency-key': key });
const putRooms = (node, name) => node.call('PUT', '/store?default', rooms(name), { 'content-type': 'text/turtle' });

const folder = temporaryFolder();
let servers: Awaited<ReturnType<typeof startNats>>;
let single: Awaited<ReturnType<typeof startNode>>;
/** Those that are up and not paused. */
let nodes = [];
let sent = 0;
let feeding: { isOn: boolean; done?: Promise<void> } = { isOn: false };
/** What a client got that went to another node whenever its own failed. */
const followed = { spread: [], counted: [] };
let followers: Promise<void>[] = [];

async function addNode(name) {
  const cluster = ['--nats', servers.map(({ url }) => url).join(), '--partitions', '4', '--lease', '3000'];
  const node = await startNode(['--db', join(folder, name), '--node', name, '--step-timeout', 'PT2M', ...cluster]);
  return Object.assign(node, { name: (await node.call('GET', '/ops/cluster')).node });
}

/** Sends one request after another, each to the next node, and again until one has answered. */
function feed() {
  const own = { isOn: true };
  const done = (async () => {
    for (let turn = 0; own.isOn; sent++) {
      await until(`request ${sent}`, () => {
        const node = nodes[turn++ % nodes.length];
        return new Promise((resolve, reject) => {
          node.giveUp = reject;
          post(node, sent).then(resolve, reject);
        });
      });
      await post(single, sent);
      await sleep(40);
    }
  })();
  feeding = Object.assign(own, { done });
}

async function stopFeeding() {
  feeding.isOn = false;
  await feeding.done;
}

const sequenceOf = async (node, id) => (await node.call('GET', `/api/queries/${id}`)).sequence;

/** Waits until every query has reported on requests that were not yet sent when it was called. */
async function progress() {
  const from = sent;
  await until('more requests', () => sent >= from + 4);
  for (const id of IDS) {
    const wanted = await sequenceOf(single, id);
    await until(`report ${wanted} of ${id}`, async () => (await sequenceOf(nodes[0], id)) >= wanted);
  }
}

/** Waits until just these nodes hold leases, and each has a partition and a whole query. Gives their tasks. */
function spreadOver(members, asked = members[0]) {
  return until('an even spread', async () => {
    const { nodes: work } = await asked.call('GET', '/ops/cluster');
    const has = (name, pattern) => work[name]?.some((task) => pattern.test(task));
    const isEven = members.every(
      ({ name }) => has(name, /spread: partition/) && has(name, /query (counted|total|peak)$/),
    );
    return isEven && Object.keys(work).length === members.length && Object.values(work).flat().length === 15 && work;
  });
}

async function ownerOf(task) {
  const work = await spreadOver(nodes);
  const owner = nodes.find(({ name }) => work[name].includes(task));
  nodes = nodes.filter((node) => node !== owner);
  return owner;
}

beforeAll(async () => {
  [servers, single] = await Promise.all([
    startNats(folder, 3),
    startNode(['--db', join(folder, 'single'), '--step-timeout', 'PT2M']),
  ]);
  nodes = await Promise.all(['a', 'b', 'c'].map(addNode));
  for (const node of [single, nodes[0]]) await putRooms(node, 'old');
  expect(await nodes[0].call('POST', '/api/cluster/static')).toEqual({ quads: 13 });
  for (const [i, [query_id, text]] of Object.entries(QUERIES).entries()) {
    const body = { query_id, janusql: `PREFIX : <urn:> ${text}`, lateness: 20 };
    await Promise.all([single, nodes[i % 3]].map((node) => node.call('POST', '/api/queries', body)));
    await Promise.all([single, nodes[(i + 1) % 3]].map((node) => node.call('POST', `/api/queries/${query_id}/start`)));
  }
  followers = Object.entries(followed).map(async ([id, reports], turn) => {
    const readsToEnd = async (node) => {
      await followReports(node, id, reports);
      const { status, sequence } = await node.call('GET', `/api/queries/${id}`);
      return status === 'Stopped' && sequence === reports.length;
    };
    await until(`the end of ${id}`, () => readsToEnd(nodes[turn++ % nodes.length]), 4 * PATIENCE);
  });
  feed();
  await progress();
}, PATIENCE);

afterAll(async () => {
  feeding.isOn = false;
  await stopAll();
});

test('explain says which queries run on all partitions, and why the others do not', async () => {
  const planOf = async (id) =>
    (await nodes[2].call('POST', '/api/explain', { janusql: `PREFIX : <urn:> ${QUERIES[id]}` })).plan;
  expect(await planOf('spread')).toMatch(/^runs on all 4 partitions/);
  expect(await planOf('total')).toMatch(/^runs on one node: it aggregates without GROUP BY/);
});

test(
  'a node is killed, and the others take its work',
  async () => {
    const victim = await ownerOf('query counted');
    await victim.stop('SIGKILL');
    await spreadOver(nodes);
    await progress();
  },
  PATIENCE,
);

test(
  'a node with an empty disk is added, and gets its share',
  async () => {
    nodes.push(await addNode('d'));
    await spreadOver(nodes);
    await progress();
  },
  PATIENCE,
);

test(
  'a node is paused past its lease while static data changes, and wakes',
  async () => {
    const victim = await ownerOf('query spread: merge');
    // A request that waits for it is given up and sent to another, and still arrives here when it wakes.
    victim.signal('SIGSTOP');
    victim.giveUp?.();
    const stale = post(victim, sent);
    await spreadOver(nodes);
    await progress();

    await stopFeeding();
    for (const node of [single, nodes[1]]) await putRooms(node, 'new');
    await nodes[1].call('POST', '/api/cluster/static');
    feed();
    await progress();

    victim.signal('SIGCONT');
    await stale;
    nodes.push(victim);
    await spreadOver(nodes);
    await progress();
  },
  PATIENCE,
);

test(
  'the JetStream server that leads the log is killed',
  async () => {
    const connection = await connect({ servers: servers.map(({ url }) => url), maxReconnectAttempts: -1 });
    const manager = await jetstreamManager(connection, { timeout: 1000 });
    const leaderOf = async (stream) => (await manager.streams.info(stream)).cluster.leader;
    try {
      const leader = await until('a leader', () => leaderOf('moraine_log'));
      await servers.find(({ name }) => name === leader).stop('SIGKILL');
      await until('another leader', async () => ![leader, undefined].includes(await leaderOf('moraine_log')));
    } finally {
      await connection.close();
    }
    await progress();
  },
  PATIENCE,
);

test(
  'every node has the reports of one machine, and a client got each once',
  async () => {
    await stopFeeding();
    const lateEvents = async (node, id) => (await node.call('GET', `/api/queries/${id}`)).late_events;
    for (const id of ['spread', 'total']) {
      const late = await lateEvents(single, id);
      expect(late).toBeGreaterThan(0);
      await until(`${late} late events in ${id}`, async () => (await lateEvents(nodes[0], id)) === late);
    }
    for (const id of IDS.filter((id) => id !== 'counted')) {
      await Promise.all([single, nodes[1]].map((node) => node.call('POST', `/api/queries/${id}/stop`)));
      const expected = await followReports(single, id);
      expect(expected.length).toBeGreaterThan(sent / 2);
      for (const node of nodes) expect(await followReports(node, id)).toEqual(expected);
    }
    await followers[0];
    expect(followed.spread).toEqual(await followReports(single, 'spread'));
    expect(JSON.stringify(followed.spread)).toMatch(/old1.*new1/);
  },
  PATIENCE,
);

test(
  'the comparison fails for a request that is stored twice, and only from there on',
  async () => {
    const agreed = await sequenceOf(single, 'counted');
    await post(nodes[0], sent - 1, 'another key');
    for (const n of [sent, sent + 1]) await Promise.all([single, nodes[0]].map((node) => post(node, n)));
    await Promise.all([single, nodes[0]].map((node) => node.call('POST', '/api/queries/counted/stop')));
    await followers[1];
    const expected = await followReports(single, 'counted');
    expect(agreed).toBeGreaterThan(sent);
    expect(followed.counted.slice(0, agreed)).toEqual(expected.slice(0, agreed));
    expect(followed.counted.slice(0, expected.length)).not.toEqual(expected);
  },
  PATIENCE,
);
