import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { StreamEngine } from '@moraine/stream';
import mqtt from 'mqtt';
import { moraine } from '../support/cli.ts';
import { temporaryFolder } from '../support/folders.ts';
import { brief, range, readings, serve, sums, until } from '../support/serving.ts';

const cleanUps = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

/** Debian's mosquitto on loopback, with its sessions on disk. */
async function startBroker(...moreSettings) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const folder = temporaryFolder();
  // Started by root, it runs as another user.
  chmodSync(folder, 0o777);
  const settings = [
    `listener ${port} 127.0.0.1`,
    'allow_anonymous true',
    'persistence true',
    `persistence_location ${folder}/`,
    'max_queued_messages 0',
    ...moreSettings,
  ];
  writeFileSync(join(folder, 'broker.conf'), `${settings.join('\n')}\n`);
  let child: ReturnType<typeof spawn>;
  const broker = {
    url: `mqtt://127.0.0.1:${port}`,
    port,
    async start() {
      child = spawn('mosquitto', ['-c', join(folder, 'broker.conf')], {
        env: { PATH: `${process.env.PATH}:/usr/sbin` },
      });
      let log = '';
      child.stderr.on('data', (text) => {
        log += text;
      });
      await once(child, 'spawn');
      await until(() => log.includes('running'), 'mosquitto');
    },
    stop: () => child.kill('SIGTERM') && once(child, 'close'),
    async client(options = {}) {
      const client = await mqtt.connectAsync(broker.url, { reconnectPeriod: 100, ...options });
      const received = [];
      client.on('error', () => {}).on('message', (topic, payload) => received.push([topic, payload.toString()]));
      cleanUps.push(() => client.endAsync(true));
      return Object.assign(client, { received });
    },
  };
  cleanUps.push(broker.stop);
  await broker.start();
  return broker;
}

async function serveWith(broker, args, options?) {
  const server = await serve(['--mqtt', broker.url, ...args], options);
  cleanUps.push(() => server.stop('SIGKILL'));
  if (args.includes('--mqtt-topic')) await until(() => server.log().some(({ msg }) => msg === 'subscribed'));
  return server;
}

async function storedEvents(db, stream) {
  await using engine = await StreamEngine.open(db, { resume: false });
  const events = [];
  for await (const batch of engine.storedEvents(stream)) events.push(...batch.events());
  return events;
}

test('no event or report is lost when the broker restarts, and the server is killed, in mid-stream', async () => {
  const EVENTS = 2000;
  // With a limit, a restarted mosquitto 2.0.11 may send a new message ahead of its queue, which makes all of that late.
  const broker = await startBroker('max_inflight_messages 0');
  const args = ['--mqtt-topic', 'sensors/+=urn:s', '--mqtt-results', 'results'];
  let server = await serveWith(broker, args);
  await server.start('patient', sums('urn:s'), { lateness: EVENTS });
  await server.start('all sums', sums('urn:s'));
  const listener = await broker.client({ clientId: 'listener', clean: false });
  await listener.subscribeAsync('results/#', { qos: 1 });
  const producer = await broker.client();
  let published = 0;
  const publishing = (async () => {
    for (; published < EVENTS; published++)
      await producer.publishAsync(`sensors/${published % 7}`, readings(published), { qos: 1 });
  })();

  await until(() => published > 300);
  await broker.stop();
  const atRestart = published;
  await until(async () => (await server.call('GET', '/metrics')).text.includes('\nmoraine_mqtt_connected 0'));
  await broker.start();
  await until(async () => (await server.stored('urn:s')) > atRestart + 100);
  await server.stop('SIGKILL');
  const atKill = (await storedEvents(server.db, 'urn:s')).length;
  await publishing;
  server = await serveWith(broker, args, { db: server.db });
  expect(Math.max(atRestart, atKill)).toBeLessThan(EVENTS);

  await producer.publishAsync('sensors/last', readings(2 * EVENTS), { qos: 1 });
  const expected = range(0, EVENTS / 10).map((i) => [i + 1, 10 * (i + 1), 100 * i + 45]);
  for (const id of ['patient', 'all sums'])
    expect(brief(await (await server.follow(id, '?after=0')).first(expected.length))).toEqual(expected);

  await server.must('POST', '/api/queries/all%20sums/stop');
  const { messages, closed } = await server.follow('all sums', '?after=0');
  await closed;
  expect(messages).toHaveLength(expected.length);
  const distinct = () => {
    const payloads = listener.received.filter(([topic]) => topic === 'results/all%20sums').map(([, text]) => text);
    return [...new Set(payloads)].map((payload) => JSON.parse(payload));
  };
  await until(() => distinct().length >= messages.length);
  expect(distinct().sort((a, b) => a.sequence - b.sequence)).toEqual(messages);
  expect(await server.stop()).toBe(0);
  const times = (await storedEvents(server.db, 'urn:s')).map(({ time }) => time);
  expect([...new Set(times)]).toEqual([...range(0, EVENTS), 2 * EVENTS]);
});

test('a message that cannot be stored is not acknowledged, so the broker keeps it', async () => {
  const broker = await startBroker();
  const args = ['--mqtt-topic', 'kept', '--mqtt-client-id', 'fixed', '--backup-to', temporaryFolder()];
  const broken = await serveWith(broker, args);
  const producer = await broker.client();
  await producer.publishAsync('kept', readings(1), { qos: 1 });
  await until(() => broken.stored('urn:moraine:kept'));
  rmSync(broken.db, { recursive: true });
  await broken.call('POST', '/api/backups');
  await until(async () => (await broken.call('GET', '/health')).status === 503);
  await producer.publishAsync('kept', readings(2), { qos: 1 });
  await until(() => broken.log().some(({ msg }) => msg.startsWith('a message could not be stored')));
  await broken.stop();

  const server = await serveWith(broker, args);
  await until(() => server.stored('urn:moraine:kept'));
  expect((await server.must('GET', '/api/streams')).streams).toMatchObject([{ events: 1, from: 2 }]);
});

test('messages without a time get one; a bad one is kept apart and blocks nothing; a retained one counts once', async () => {
  const broker = await startBroker();
  const producer = await broker.client();
  await producer.publishAsync('room/a b', '{"celsius": 20}', { qos: 1, retain: true });
  const server = await serveWith(broker, ['--mqtt-topic', 'room/#']);
  for (const payload of ['{"celsius": 20}', '1 <urn:a> oops', '<urn:a> <urn:b> "c" .'])
    await producer.publishAsync('room/a b', payload, { qos: 1 });
  await until(async () => (await server.stored('urn:moraine:room/a%20b')) === 3);
  expect(await server.stop()).toBe(0);
  const [{ quads }] = await storedEvents(server.db, 'urn:moraine:rejected');
  expect(quads.map(({ object }) => object.value)).toEqual([
    'room/a b',
    expect.stringContaining('line 1'),
    '1 <urn:a> oops',
  ]);

  const again = await serveWith(broker, ['--mqtt-topic', 'room/#'], { db: server.db });
  await producer.publishAsync('room/last', '{"celsius": 21}', { qos: 1 });
  await until(() => again.stored('urn:moraine:room/last'));
  expect(await again.stored('urn:moraine:room/a%20b')).toBe(3);
});

test('a replay reaches the configured broker and no other, and its events are stored once', async () => {
  const [broker, other] = [await startBroker(), await startBroker()];
  const folder = temporaryFolder({ 'a.nq': readings(...range(0, 600)) });
  const server = await serveWith(broker, ['--mqtt-topic', 'in=urn:in', '--replay-dir', folder]);
  const listener = await broker.client();
  await listener.subscribeAsync('#', { qos: 1 });
  const replay = (topic, port) =>
    server.call('POST', '/api/replay/start', {
      input_file: 'a.nq',
      broker_type: 'mqtt',
      topics: [topic],
      rate_of_publishing: 0,
      mqtt_config: { host: 'localhost', port, client_id: 'janus', keep_alive_secs: 30 },
    });
  expect([(await replay('in', other.port)).status, (await replay('in/#', broker.port)).status]).toEqual([403, 400]);
  for (const [topic, stream] of [
    ['in', 'urn:in'],
    ['out', 'urn:moraine:out'],
  ]) {
    expect((await replay(topic, broker.port)).status).toBe(200);
    await until(async () => {
      const { is_running, events_published, events_stored } = await server.must('GET', '/api/replay/status');
      return !is_running && events_published === 600 && events_stored === 600;
    });
    expect(await server.stored(stream)).toBe(600);
  }
  const { code } = await moraine([
    'replay',
    join(folder, 'a.nq'),
    '--rate',
    '0',
    '--mqtt',
    broker.url,
    '--topic',
    'command',
  ]);
  await until(() => listener.received.length === 1800);
  const expected = ['in', 'out', 'command'].flatMap((topic) => range(0, 600).map((time) => [topic, readings(time)]));
  expect([code, listener.received]).toEqual([0, expected]);
});
