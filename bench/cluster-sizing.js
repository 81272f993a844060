// CPU time per event of `moraine serve`, alone and as a cluster of one and of two nodes. docs/cluster.md has the method.
import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { followReports, startNats, startNode, stopAll, until } from '../test/services/nats.js';

const MICROSECONDS_PER_TICK = 10_000;
const INTEGER = '<http://www.w3.org/2001/XMLSchema#integer>';
const MEANS = 'SELECT ?sensor (AVG(?value) AS ?mean)';
/** `size` is the observations in a request. Each is three events, and takes a millisecond of event time. */
const CASES = [
  { name: 'no query', size: 1000, requests: 200 },
  { name: 'partitioned query', size: 1000, requests: 200, head: MEANS, tail: 'GROUP BY ?sensor' },
  { name: 'query on one node', size: 1000, requests: 200, head: 'SELECT (AVG(?value) AS ?mean)', tail: '' },
  { name: 'partitioned query, small requests', size: 10, requests: 300, head: MEANS, tail: 'GROUP BY ?sensor' },
];

function bodyOf(request, size) {
  return Array.from({ length: size }, (_, i) => {
    const n = request * size + i;
    const mixed = Math.imul(n + 1, 0x9e3779b1) >>> 8;
    const start = `${1_760_000_000_000 + n} <http://example.org/observation/${n}> <http://example.org/`;
    return (
      `${start}sensor> <http://example.org/sensor/${mixed % 100}> .\n` +
      `${start}value> "${(mixed >> 7) % 1000}"^^${INTEGER} .\n${start}status> "ok" .\n`
    );
  }).join('');
}

/** User and system time of all threads, in microseconds. */
function cpuOf({ pid }) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) * MICROSECONDS_PER_TICK;
}

async function measure(nodes, servers, { size, requests, head, tail }, id) {
  const [first] = nodes;
  if (head) {
    const janusql = `PREFIX : <http://example.org/> ${head} FROM NAMED WINDOW :w ON <urn:${id}> [RANGE 10000 STEP 1000]
      { WINDOW :w { ?observation :sensor ?sensor ; :value ?value } } ${tail}`;
    await first.call('POST', '/api/queries', { query_id: id, janusql });
    await first.call('POST', `/api/queries/${id}/start`);
  }
  const send = async (from, before) => {
    for (let n = from; n < before; n++)
      await nodes[n % nodes.length].call('POST', `/api/events?stream=urn:${id}`, bodyOf(n, size));
    const due = Math.floor((before * size - 1) / 1000);
    if (head) await until('the reports', async () => (await first.call('GET', `/api/queries/${id}`)).sequence >= due);
  };
  const warmUp = requests / 4;
  await send(0, warmUp);
  const before = [...nodes, ...servers].map(cpuOf);
  await send(warmUp, warmUp + requests);
  const costs = [...nodes, ...servers].map((one, i) => (cpuOf(one) - before[i]) / (3 * size * requests));
  if (head) await first.call('POST', `/api/queries/${id}/stop`);
  return {
    nodes: costs.slice(0, nodes.length),
    nats: costs.slice(nodes.length).reduce((sum, cost) => sum + cost, 0),
    reports: head ? await followReports(first, id) : [],
  };
}

const folder = mkdtempSync(join(tmpdir(), 'moraine-sizing-'));
try {
  const servers = await startNats(folder, 3);
  const expected = [];
  console.log('| Nodes | Case | Each node, µs per event | NATS, all three |\n| --- | --- | --- | --- |');
  for (const count of [0, ...(process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1, 2])]) {
    const cluster = ['--nats', servers.map(({ url }) => url).join(), '--cluster', `of${count}`];
    const flags = [
      '--step-timeout',
      'PT1M',
      ...(count ? [...cluster, '--partition-key', 'http://example.org/sensor'] : []),
    ];
    const starting = Array.from({ length: count || 1 }, (_, i) =>
      startNode(['--db', join(folder, `${count}-${i}`), ...flags]),
    );
    const nodes = await Promise.all(starting);
    for (const [i, one] of CASES.entries()) {
      const { nodes: costs, nats, reports } = await measure(nodes, count ? servers : [], one, `q${i}`);
      expected[i] ??= reports;
      deepStrictEqual(reports, expected[i]);
      const each = costs.map((cost) => cost.toFixed(2)).join(' + ');
      console.log(`| ${count || 'embedded'} | ${one.name} | ${each} | ${count ? nats.toFixed(2) : ''} |`);
    }
    await Promise.all(nodes.map((node) => node.stop('SIGTERM')));
  }
} finally {
  await stopAll();
  rmSync(folder, { recursive: true });
}
